"""Flagging a contact that a carrier refuses for good, and clearing the flag when a message gets through."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from notifications.models import Contact
from registration import audit
from registration.actors import Actor
from registration.locking import locked, try_lock
from registration.models import Program


@dataclass(frozen=True)
class ContactFlag:
    """Why a carrier refused a contact's address. A blank `reason` clears the flag."""

    address: str
    at: datetime | None = None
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
        if unchanged.update(flagged_at=flag.at, flag=flag.reason):
            audit.record(Actor.system(program), "flag-contact", contact, after={"flag": flag.reason})
