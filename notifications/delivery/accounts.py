"""The carrier accounts that have a pace, and which programs and channels share each."""

import hashlib
from dataclasses import dataclass

from django.conf import settings
from django.db.models import Q, QuerySet

from drp.common.prepared import prepared
from notifications.delivery.problems import MAIL_CHANNELS
from notifications.models import Channel, NoticeSetup

# A second over, so that a message that the network delays does not put one too many in the server's minute.
_MAIL_MINUTE = 61


@dataclass(frozen=True)
class Account:
    """`seconds_each` is for a call, a mail or a text's segment. With no `programs`, it is every program's."""

    key: str
    channels: tuple[str, ...]
    seconds_each: float
    at_once: int | None = None
    per_day: int | None = None
    programs: tuple[int, ...] = ()

    def carries(self, prefix: str = "") -> Q:
        """A filter for its deliveries, or with the prefix `delivery__` for their attempts."""
        of_programs = Q(program__in=self.programs) if self.programs else Q()
        return of_programs & Q(**{f"{prefix}channel__in": self.channels})


def mailbox() -> Account | None:
    per_minute, at_once, per_day = settings.EMAIL_PER_MINUTE, settings.EMAIL_CONNECTIONS, settings.EMAIL_PER_DAY
    if not (per_minute or at_once or per_day):
        return None
    return Account("mail", MAIL_CHANNELS, _MAIL_MINUTE / per_minute if per_minute else 0, at_once, per_day)


def accounts_of(setup: NoticeSetup) -> dict[str, Account]:
    """The program's accounts by channel, leaving out those with no pace. Of a shared one's settings the least holds."""
    sharing = [setup, *_others(setup)]
    on_number = [each for each in sharing if each.twilio_number == setup.twilio_number]
    name = hashlib.sha256(f"{setup.twilio_account} {setup.twilio_token}".encode()).hexdigest()[:32]
    calls = Account(
        f"calls {name}",
        (Channel.CALL,),
        1 / min(each.calls_per_second for each in sharing),
        min((each.calls_at_once for each in sharing if each.calls_at_once), default=None),
        programs=tuple(sorted(each.program_id for each in sharing)),
    )
    texts = Account(
        f"texts {name} {setup.twilio_number}",
        (Channel.TEXT,),
        1 / min(each.segments_per_second for each in on_number),
        programs=tuple(sorted(each.program_id for each in on_number)),
    )
    return {channel: account for account in (calls, texts, mailbox()) if account for channel in account.channels}


def describe_pace(setup: NoticeSetup) -> dict[str, str]:
    """The pace in force, for the operator."""
    accounts = accounts_of(setup)
    calls, texts = accounts[Channel.CALL], accounts[Channel.TEXT]

    def listed(account: Account, *limits: tuple[float | None, str]) -> str:
        shared = " It is shared with another program, and the lowest setting holds." * (len(account.programs) > 1)
        return ", ".join(f"{limit:,g} {unit}" for limit, unit in limits if limit) + f".{shared}"

    mail = "No pace is set. DRP_EMAIL_PACE=microsoft-365 sets that of Microsoft 365."
    if box := mailbox():
        mail = listed(box, (box.at_once, "at once"), (settings.EMAIL_PER_MINUTE, "a minute"), (box.per_day, "a day"))
    return {
        "Calls": listed(calls, (1 / calls.seconds_each, "a second"), (calls.at_once, "at once")),
        "Text segments": listed(texts, (1 / texts.seconds_each, "a second")),
        "Emails, pages and faxes": mail,
    }


@prepared
def _naming(account: str) -> QuerySet[NoticeSetup]:
    return NoticeSetup.unscoped.filter(twilio_account=account, program__sandbox_at=None)


def _others(setup: NoticeSetup) -> list[NoticeSetup]:
    """The token must match too, or anyone who knew an account's SID could slow its notices."""
    if not setup.twilio_account:
        return []
    others = (each for each in _naming(setup.twilio_account) if each.program_id != setup.program_id)
    return [each for each in others if each.twilio_token == setup.twilio_token]
