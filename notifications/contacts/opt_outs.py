"""The replies that Twilio acts on by itself: STOP blocks our texts to a number, and START lets them through again."""

from collections.abc import Collection

from drp.common.clock import wall_now
from notifications.delivery.contact_flags import ContactFlag, write_flags
from notifications.models import Channel, Contact
from notifications.models.contacts import OPTED_OUT

_MEANINGS = {
    **dict.fromkeys(("STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT", "REVOKE", "OPTOUT"), "STOP"),
    **dict.fromkeys(("START", "UNSTOP"), "START"),
    **dict.fromkeys(("HELP", "INFO"), "HELP"),
}


def take_keyword(program_ids: Collection[int], number: str, body: str, opt_out_type: str = "") -> bool:
    """Whether the text was such a word, which Twilio answers. It names the `opt_out_type` of an account's own words."""
    contacts = Contact.unscoped.filter(program__in=program_ids, channel=Channel.TEXT, address=number, removed_at=None)
    stopped, word = contacts.filter(flag=OPTED_OUT), body.strip().upper()
    # YES lifts a block. From a number that has none, it acknowledges a notice.
    meaning = ("START" if stopped.exists() else "") if word == "YES" else opt_out_type or _MEANINGS.get(word, "")
    if meaning in ("STOP", "START"):
        changing, reason = (contacts, OPTED_OUT) if meaning == "STOP" else (stopped, "")
        write_flags(dict.fromkeys(changing.values_list("pk", flat=True), ContactFlag(number, wall_now(), reason)))
    return bool(meaning)
