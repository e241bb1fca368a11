"""The forms of contacts and channels. The actions behind them hold the rules."""

from typing import Any

from django import forms

from notifications.channels import signed_posts
from notifications.channels.paces import LEAST_RATE, MOST_AT_ONCE, MOST_RATE
from notifications.channels.setups import MOST_ANSWER_MINUTES, PAGE_LIMITS
from notifications.contacts.changes import GATEWAY_CHANNELS, MOST_RANK, sites_of, topics_for
from notifications.models import Channel, Contact, Gateway
from notifications.notices.kinds import CHOSEN_KINDS, MARKET_KINDS
from registration.models import Participant
from registration.people import person

_PHONE = "With its country code outside North America, like +44 20 7946 0123."
_ADDRESSES: dict[str, tuple[str, str]] = {
    Channel.EMAIL: ("Email address", ""),
    Channel.TEXT: ("Mobile number", _PHONE),
    Channel.CALL: ("Phone number", _PHONE),
    Channel.PAGER: ("Pager number", "The digits that the gateway expects."),
    Channel.FAX: ("Fax number", "The digits that the gateway expects, often with the country code: 14155550123."),
    Channel.WEBHOOK: ("Address", "Each notice is posted to it as signed JSON, like https://example.com/notices."),
}


class SecretField(forms.CharField):
    """Never sent back to the browser."""

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, widget=forms.PasswordInput({"autocomplete": "new-password"}), **options)


class _MemberField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return person(obj.user)


class ContactForm(forms.Form):
    """Has only the fields that the channel needs."""

    name = forms.CharField(max_length=200, help_text="The person, desk or system that is reached.")
    address = forms.CharField(max_length=500)

    def __init__(
        self,
        data: Any,
        participant: Participant,
        channel: str,
        *,
        for_site: bool,
        contact: Contact | None = None,
        is_own: bool = True,
    ) -> None:
        kinds = MARKET_KINDS if for_site else CHOSEN_KINDS
        kept = ("name", "address", "gateway", "member", "kinds", "topics", "rank", "takes_rehearsals")
        initial = {name: getattr(contact, name) for name in kept} if contact else {"kinds": list(kinds), "rank": 1}
        topics = topics_for(is_site=for_site, is_customers=bool(contact and contact.customer_id))
        if not contact and channel == Channel.EMAIL:
            initial["topics"] = [topic.value for topic in topics]
        # A webhook's path may hold its owner's key. The mask, sent back, keeps the address.
        self.unmasked = {contact.shown_address: contact.address} if contact and not is_own else {}
        if contact and not is_own:
            initial["address"] = contact.shown_address
        super().__init__(data, initial=initial)
        self.fields["address"].label, self.fields["address"].help_text = _ADDRESSES[channel]
        self.site_id = contact.facility_id if contact else None
        if for_site and not contact:
            self.fields["facility"] = forms.ModelChoiceField(sites_of(participant), label="Site")
        if channel in GATEWAY_CHANNELS:
            gateways = Gateway.of(participant.program).filter(channel=channel).order_by("name")
            hint = "The company that carries it. If yours is not here, ask the operator to add it."
            self.fields["gateway"] = forms.ModelChoiceField(gateways, help_text=hint)
        if channel == Channel.WEBHOOK:
            hint = f"At least {signed_posts.SHORTEST_SECRET} random characters, which your server also keeps."
            hint += " Leave it empty to keep the one that is stored." if contact else " It is never shown again."
            self.fields["secret"] = SecretField(label="Signing secret", help_text=hint)
            hint = 'Tick it only if your server knows "is_test". Otherwise a rehearsal comes as the kind "test".'
            hint += " It is unticked if anyone but its owner changes the address."
            self.fields["takes_rehearsals"] = forms.BooleanField(
                label="Post a rehearsal as a curtailment, marked as a test", required=False, help_text=hint
            )
        else:
            hint = "Choose the user whom it reaches, so that removing the user removes it too."
            members = participant.memberships.select_related("user").order_by("user__username")
            self.fields["member"] = _MemberField(
                members, label="Belongs to", required=False, empty_label="No user in particular", help_text=hint
            )
        self.fields["kinds"] = forms.MultipleChoiceField(
            label="Kinds of notice",
            choices=[(kind, kind.label) for kind in kinds],
            widget=forms.CheckboxSelectMultiple,
            required=not topics,
        )
        if topics:
            self.fields["topics"] = forms.MultipleChoiceField(
                label="News",
                required=False,
                choices=[(topic.value, topic.label) for topic in topics],
                widget=forms.CheckboxSelectMultiple,
                help_text="It needs no answer, and reaches a phone, a pager or a fax only from 8 am to 8 pm.",
            )
        if not for_site:
            hint = "A curtailment goes to every contact marked 1. If nobody answers it goes to 2, and so on."
            self.fields["rank"] = forms.IntegerField(label="Order", min_value=1, max_value=MOST_RANK, help_text=hint)

    def values(self) -> dict[str, Any]:
        given = {name: getattr(value, "pk", value) for name, value in self.cleaned_data.items()}
        return {"facility": self.site_id} | given | {"address": self.unmasked.get(given["address"], given["address"])}


class TwilioForm(forms.Form):
    account = forms.CharField(
        label="Account SID", required=False, help_text="It starts with AC. Empty it to switch texts and calls off."
    )
    token = SecretField(label="Auth token", help_text="Stored encrypted and never shown. Leave it empty to keep it.")
    number = forms.CharField(label="Twilio number", required=False, help_text="Texts and calls come from it.")

    def clean(self) -> None:
        if self.cleaned_data.get("token") and not self.cleaned_data.get("account"):
            self.add_error("account", "Give the token's account, or leave both empty to switch texts and calls off.")


class PaceForm(forms.Form):
    calls_per_second = forms.FloatField(
        label="Calls a second", min_value=LEAST_RATE, max_value=MOST_RATE, help_text="An account starts at 1."
    )
    calls_at_once = forms.IntegerField(
        required=False,
        min_value=1,
        max_value=MOST_AT_ONCE,
        help_text="Empty for no limit. Enter 2 until Twilio has approved the account's business profile.",
    )
    segments_per_second = forms.FloatField(
        label="Text segments a second",
        min_value=LEAST_RATE,
        max_value=MOST_RATE,
        help_text="Twilio's console shows the number's rate. A notice is two or three segments.",
    )


class EscalationForm(forms.Form):
    minutes = forms.IntegerField(
        label="Minutes to wait for an answer",
        min_value=1,
        max_value=MOST_ANSWER_MINUTES,
        help_text="After this, an unacknowledged curtailment goes to the next contact, and after the last to you.",
    )


class GatewayForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="Participants choose it by this name.")
    channel = forms.ChoiceField(choices=[(channel, channel.label) for channel in GATEWAY_CHANNELS])
    pattern = forms.CharField(label="Address pattern", max_length=200, help_text="Like {number}@pager.example.com.")
    most_characters = forms.IntegerField(
        label="Characters in a page",
        initial=160,
        min_value=PAGE_LIMITS[0],
        max_value=PAGE_LIMITS[1],
        help_text="The paging company's limit, usually 160 to 240. A fax has none.",
    )
