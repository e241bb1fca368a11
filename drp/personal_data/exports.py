"""What is held about a customer or a user, as plain values for JSON."""

import json
from typing import Any

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder

from drp.personal_data.customers import require_eraser
from drp.personal_data.holdings import Holdings
from drp.personal_data.users import account_entries, past_contacts
from notifications.models import Contact
from registration.actors import Actor
from registration.models import AuditEntry, Customer, Membership, Participant, User

Export = dict[str, list[dict[str, Any]]]

# Columns are named one by one, so that no secret or link's token can get in.
_SECTIONS = {
    "facilities": ("registration.Facility", "id name address"),
    "former_facility_names": ("registration.FormerFacilityName", "facility name"),
    "external_ids": ("registration.ExternalId", "facility participant value"),
    "enrolments": ("registration.Enrolment", "facility customer zone details status first_date last_date"),
    "enrolment_requests": (
        "registration.EnrolmentRequest",
        "facility customer address meters details contacts consent_date consent_by status reason",
    ),
    "applications": (
        "sign_up.Application",
        "name email address account mobile details consent_by consent__text applied_at status",
    ),
    "eligible_accounts": ("sign_up.EligibleAccount", "account name address zone meters terms"),
    "invitations": ("registration.Invitation", "email level expires_at"),
    "contacts": ("notifications.Contact", "facility name channel address removed_at"),
    "deliveries": ("notifications.Delivery", "notice__kind channel address status sent_at acknowledged_at"),
    "orders": ("markets.Order", "action fields summary"),
    "invoices": ("settlement.Invoice", "number issued_date cents paid_date reference"),
    "audit_log": ("registration.AuditEntry", "at action before after"),
}


def export_customer(actor: Actor, customer: Customer) -> Export:
    """Only what the operator may see: not its aggregator's books, nor another party's external ids."""
    require_eraser(actor)
    held = Holdings(customer)
    parties = Participant.unscoped.filter(pk__in=held.parties).order_by("pk")
    found: Export = {"parties": _listed(parties, "id role name email address vendor_number")}
    for section, (label, columns) in _SECTIONS.items():
        found[section] = _listed(apps.get_model(label).visible_to(actor).filter(held.about[label]), columns)
    return found


def export_user(user: User) -> Export:
    """Of what it did for a party, only the action and its time: the rest is that party's."""
    account = "username first_name email date_joined last_login has_second_factor"
    contacts = past_contacts(user) | Contact.unscoped.filter(member__user=user)
    return {
        "account": _listed(User.objects.filter(pk=user.pk), account),
        "former_names": _listed(user.former_names, "name until_at"),
        "memberships": _listed(Membership.unscoped.filter(user=user), "program__name participant__name level"),
        "contacts": _listed(contacts, "name channel address removed_at"),
        "account_events": _listed(account_entries(user).filter(after__has_key="address"), "at action after__address"),
        "actions": _listed(AuditEntry.unscoped.filter(username=user.username), "program__name at action"),
    }


def _listed(rows: Any, columns: str) -> list[dict[str, Any]]:
    found = rows.order_by("pk").values(*columns.split())
    return [{name.replace("__", "_"): value for name, value in row.items()} for row in found]


def as_json(export: Export) -> str:
    return json.dumps(export, cls=DjangoJSONEncoder, ensure_ascii=False, indent=2)
