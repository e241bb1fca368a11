"""Whether US carriers will take texts from a Twilio number."""

import phonenumbers
from twilio.rest import Client

MOST_SERVICES = 50


def why_unregistered(client: Client, number: str, number_sid: str) -> str:
    """Blank if it is registered, or need not be. Raises what Twilio's SDK raises."""
    parsed, messaging = phonenumbers.parse(number), client.messaging.v1
    if phonenumbers.region_code_for_number(parsed) != "US":
        return ""
    if phonenumbers.number_type(parsed) == phonenumbers.PhoneNumberType.TOLL_FREE:
        what, passed = "toll-free verification", "TWILIO_APPROVED"
        found = messaging.tollfree_verifications.list(tollfree_phone_number_sid=number_sid, limit=20)
        states = [str(each.status) for each in found]
    else:
        what, passed = "A2P 10DLC campaign", "VERIFIED"
        # A campaign belongs to a messaging service, and a number is in at most one of those.
        services = messaging.services.list(limit=MOST_SERVICES)
        holding = (each for each in services if number in [one.phone_number for one in each.phone_numbers.list()])
        service = next(holding, None)
        states = [str(each.campaign_status) for each in service.us_app_to_person.list()] if service else []
    if passed in states:
        return ""
    return f"its {what} is {states[0].lower().replace('_', ' ')}" if states else f"it has no {what}"
