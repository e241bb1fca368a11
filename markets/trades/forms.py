"""The forms of the trade pages."""

from django import forms

from markets.models.trades import Trade, TradeSetup
from markets.trades.setups import MOST_ANSWER_MINUTES
from notifications.pages.forms import SecretField
from notifications.posting import SHORTEST_SECRET


class AnswerForm(forms.Form):
    status = forms.ChoiceField(
        label="The scheduling system's answer",
        choices=[(status, status.label) for status in (Trade.Status.ACCEPTED, Trade.Status.REJECTED)],
    )
    reason = forms.CharField(max_length=300, required=False, help_text="The ESP and the IOU can read it.")


class SetupForm(forms.Form):
    sleeve = forms.CharField(
        max_length=200, help_text="The program's own scheduling coordinator, as the scheduling system names it."
    )
    method = forms.ChoiceField(label="Trades are", choices=TradeSetup.Method.choices, widget=forms.RadioSelect)
    url = forms.CharField(label="Address, for HTTP", max_length=500, required=False)
    secret = SecretField(
        label="Signing secret, for HTTP",
        help_text=f"At least {SHORTEST_SECRET} random characters. It is never shown. Leave it empty to keep it.",
    )
    answer_minutes = forms.IntegerField(
        label="Minutes to wait for an answer",
        min_value=1,
        max_value=MOST_ANSWER_MINUTES,
        help_text="Then you are alerted, and in any case 15 minutes before the hour.",
    )
