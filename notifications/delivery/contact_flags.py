"""Flagging a contact that a carrier refuses for good, and clearing the flag when a message gets through."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from notifications.models import Contact, NoticeSetup
from notifications.models.contacts import OPTED_OUT
from notifications.party_alerts import alert_party
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.locking import locked, try_lock
from registration.models import Program


@dataclass(frozen=True)
class ContactFlag:
    """Why a carrier refused a contact's address. A blank `reason` clears a flag that was set before `at`."""

    address: str
    at: datetime
    reason: str = ""


def write_flags(flags: Mapping[int, ContactFlag], *, waits: bool = True) -> dict[int, ContactFlag]:
    """Store the flags, by contact. Unless it `waits`, gives back those whose program's lock another holds."""
    changing: dict[int, list[Contact]] = defaultdict(list)
    for contact in Contact.unscoped.filter(pk__in=flags).only("program", "address", "flag"):
        if contact.address == flags[contact.pk].address and contact.flag != flags[contact.pk].reason:
            changing[contact.program_id].append(contact)
    left: dict[int, ContactFlag] = {}
    for program in Program.unscoped.filter(pk__in=changing):
        with transaction.atomic():
            if waits or try_lock(program):
                for contact in changing[program.pk]:
                    _write(program, contact, flags[contact.pk])
            else:
                left |= {contact.pk: flags[contact.pk] for contact in changing[program.pk]}
    return left


def _write(program: Program, contact: Contact, flag: ContactFlag) -> None:
    with locked(program):
        # The address may have been mended since the message went.
        unchanged = Contact.unscoped.filter(pk=contact.pk, address=flag.address).exclude(flag=flag.reason)
        if not flag.reason:
            # The receipt for a text may come after the STOP that answered it.
            unchanged = unchanged.exclude(flagged_at__gt=flag.at)
        if unchanged.update(flagged_at=flag.at if flag.reason else None, flag=flag.reason):
            audit.record(Actor.system(program), "flag-contact", contact, after={"flag": flag.reason})
            if flag.reason == OPTED_OUT:
                _tell_of_opt_out(program, contact, flag.at)


def _tell_of_opt_out(program: Program, contact: Contact, at: datetime) -> None:
    number = NoticeSetup.current(program).twilio_number
    remark = (
        f"{contact.name} ({contact.address}) replied STOP, and gets no more texts, not even of a curtailment. "
        f"To get them again, text START to {number} from that phone. Or add another contact."
    )
    page = page_url(program, "contact", contact.pk)
    alert_party(program, contact.participant, f"opted out {contact.pk} {at.isoformat()}", remark, page)
