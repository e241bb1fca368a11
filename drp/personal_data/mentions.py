"""The records that may mention a person, and the only code that changes a frozen one."""

import json
from collections.abc import Collection, Mapping
from typing import Any

import pgtrigger
from django.apps import apps
from django.db.models import BooleanField, ExpressionWrapper, JSONField, Q, TextField
from django.db.models.functions import Cast

from drp.personal_data.words import ERASED, Words
from registration.models import Program
from registration.models.scoping import NONE

# No amount, quantity, date or id is among these columns.
COLUMNS = {
    "registration.AuditEntry": "username before after",
    "registration.Approval": "arguments title sentences amounts reason caution",
    "registration.BackgroundRequest": "arguments refusal_message result_name",
    "registration.EnrolmentRequest": "reason waiver",
    "registration.Review": "reason",
    "notifications.Announcement": "subject text sent_by",
    "notifications.Notice": "key occasion facts summary acknowledged_by",
    "notifications.Delivery": "address lane answer fault",
    "notifications.Attempt": "answer",
    "notifications.NoticeOptOut": "given_by",
    "notifications.SiteAcknowledgement": "given_by",
    "notifications.Rehearsal": "remark",
    "metering.Source": "sender warnings problem reason decision",
    "metering.Sender": "name",
    "metering.Finding": "reason",
    "markets.Order": "username fields summary",
    "markets.OrderEffect": "text",
    "markets.Filing": "summary",
    "markets.ExceptionRecord": "username approved_by summary reason effects",
    "markets.OutsizedQuantity": "warning confirmed_by",
    "markets.StandingNomination": "fields terms set_by ended_by",
    "markets.Repetition": "reason",
    "settlement.Dispute": "reason answer",
    "settlement.Adjustment": "reason",
    "settlement.MonitorFlag": "sentence",
    "settlement.PaymentBatch": "username",
    "designer.Draft": "saved_by",
    "books.BookEntry": "username",
    "books.CustomerStatement": "details",
    "openadr.Report": "document",
    "openadr.Notification": "document",
}
_FREEZING = (
    "registration.AuditEntry:audit_only_grows",
    "markets.Order:orders_only_grow",
    "markets.ExceptionRecord:exceptions_only_grow",
    "settlement.Adjustment:adjustments_only_grow",
    "settlement.PaymentBatch:batches_stay",
    "settlement.StatementWords:words_are_fixed",
    "settlement.FacilityName:words_are_fixed",
    "books.BookEntry:log_only_grows",
    "books.CustomerStatement:no_update",
)


def thawed() -> Any:
    """Sets those triggers aside for this connection alone, until the block ends."""
    return pgtrigger.ignore(*_FREEZING)


def redact(programs: Collection[Program], words: Words, about: Mapping[str, Q]) -> None:
    """`about` has, by model, the rows that are about the person."""
    for label, names in COLUMNS.items():
        model, columns, own = apps.get_model(label), names.split(), about.get(label, NONE)
        rows = model._base_manager.filter(program__in=programs)
        found = own
        for column in columns:
            is_json = isinstance(model._meta.get_field(column), JSONField)
            rows = rows.alias(**{f"{column}_text": Cast(column, TextField())})
            for text in words.sought:
                written = json.dumps(text, ensure_ascii=False)[1:-1] if is_json else text
                found |= Q(**{f"{column}_text__{'icontains' if '@' in text else 'contains'}": written})
        is_own = ExpressionWrapper(own, BooleanField())
        for row in rows.filter(found).annotate(is_own=is_own).values("pk", "is_own", *columns).iterator():
            new = {column: words.redacted(row[column], column, is_own=bool(row["is_own"])) for column in columns}
            changed = {name: _fitted(model, row["pk"], name, new[name]) for name in columns if new[name] != row[name]}
            if changed:
                with thawed():
                    model._base_manager.filter(pk=row["pk"]).update(**changed)


def _fitted(model: Any, pk: int, column: str, value: Any) -> Any:
    """A stand-in may be longer than what it replaces, and may make two notices' keys alike."""
    if column == "key" and ERASED in value:
        value = value.replace(ERASED, f"[erased {pk}]")
    most = model._meta.get_field(column).max_length
    return value[:most] if most else value


def others_words(programs: Collection[Program], own: Mapping[str, Q]) -> set[str]:
    """What everyone else is called and where they are reached. `own` has, by model, the rows to leave out."""
    held = {
        "registration.Participant": "name email address",
        "registration.FormerName": "name",
        "registration.Facility": "name address",
        "registration.FormerFacilityName": "name",
        "registration.EnrolmentRequest": "customer consent_by",
        "notifications.Contact": "name address",
        "sign_up.Application": "name email address mobile",
    }
    found = {text for program in programs for text in (program.name, program.sponsor.name)}
    for label, columns in held.items():
        rows = apps.get_model(label)._base_manager.filter(program__in=programs).exclude(own.get(label, NONE))
        found.update(text for row in rows.values_list(*columns.split()) for text in row if text)
    return found | {text.lower() for text in found if "@" in text}
