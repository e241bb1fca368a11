"""The rows that are about one customer."""

from functools import cached_property
from typing import Any

from django.apps import apps
from django.db.models import Q, QuerySet

from drp.sign_up.models import Application
from registration.models import AuditEntry, Customer, Enrolment, Participant


class Holdings:
    def __init__(self, customer: Customer) -> None:
        self.customer, self.program = customer, customer.program
        self.enrolments = Enrolment.of(self.program).filter(customer_party=customer)
        sites = set(self.enrolments.values_list("facility", flat=True))
        others = Enrolment.of(self.program).filter(facility__in=sites).exclude(customer_party=customer)
        # A facility that another customer has had, or has now, is that one's too, until it is erased as well.
        self.shared_sites = set(
            others.exclude(customer_party__in=erased_ids(customer)).values_list("facility", flat=True)
        )
        self.sites = sites - self.shared_sites
        aggregator = customer.aggregator
        has_others = Customer.of(self.program).filter(aggregator=aggregator).exclude(pk=customer.pk).exists()
        self.payee: Participant | None = aggregator if aggregator and aggregator.is_direct and not has_others else None
        self.parties = [customer.pk, *([self.payee.pk] if self.payee else [])]

    def rows(self, label: str) -> QuerySet[Any]:
        return apps.get_model(label)._base_manager.filter(self.about[label], program=self.program)

    @cached_property
    def about(self) -> dict[str, Q]:
        """By model. Each condition is by id, so it finds the same rows once their words are gone."""
        party, site = Q(participant__in=self.parties), Q(facility__in=self.sites)
        cleared_as_another = Q(enrolment__isnull=False) & ~Q(enrolment__in=self.enrolments)
        asked = Q(customer_party=self.customer) | Q(aggregator__in=self.parties)
        unnamed = Q(customer_party=None, changes__in=self.enrolments, customer__in=self.enrolments.values("customer"))
        requests = self._ids(
            "registration.EnrolmentRequest", Q(enrolment__in=self.enrolments) | (asked | unnamed) & ~cleared_as_another
        )
        contacts = self._ids("notifications.Contact", party | site | Q(customer=self.customer))
        deliveries = Q(contact__in=contacts) | Q(notice__recipient__in=self.parties)
        keys = list(Application.of(self.program).filter(request__in=requests).values_list("key", flat=True))
        meters = list(
            self.enrolments.filter(site)
            .exclude(enrolled_meters=None)
            .values_list("enrolled_meters__meter__code", flat=True)
        )
        about = {
            "registration.Participant": Q(pk__in=self.parties),
            "registration.FormerName": party,
            "registration.Invitation": party,
            "registration.Facility": Q(pk__in=self.sites),
            "registration.FormerFacilityName": site,
            "registration.RenameRequest": site,
            "registration.ExternalId": party | site | Q(keeper__in=self.parties),
            "registration.Enrolment": Q(customer_party=self.customer),
            "registration.EnrolmentRequest": Q(pk__in=requests),
            "registration.Review": Q(request__in=requests),
            "notifications.Contact": Q(pk__in=contacts),
            "notifications.Notice": Q(recipient__in=self.parties) | Q(only_contact__in=contacts),
            "notifications.Delivery": deliveries,
            "notifications.Attempt": Q(delivery__in=self._ids("notifications.Delivery", deliveries)),
            "notifications.NoticeOptOut": site,
            "notifications.SiteAcknowledgement": site,
            "markets.Order": party,
            "settlement.Invoice": party,
            "settlement.PurchaseOrder": party,
            "books.CustomerStatement": Q(customer=self.customer),
            "sign_up.Application": Q(request__in=requests),
            "sign_up.EligibleAccount": Q(key__in=keys, zone__in=self.enrolments.values("zone"))
            # A meter outlives its tenant, so it is not enough by itself.
            | Q(meters__overlap=meters, name__in=self.enrolments.values("customer")),
        }
        logged = party | Q(concerns__in=self.parties)
        logged |= Q(subject_type=Customer._meta.label_lower, subject_id=self.customer.pk)
        for label in ("Participant", "Facility", "Enrolment", "EnrolmentRequest", "Review", "Invitation"):
            logged |= self._subjects(f"registration.{label}", about)
        logged |= self._subjects("notifications.Contact", about) | self._subjects("sign_up.Application", about)
        return about | {"registration.AuditEntry": logged}

    def _ids(self, label: str, which: Q) -> list[int]:
        return list(
            apps.get_model(label)._base_manager.filter(which, program=self.program).values_list("pk", flat=True)
        )

    def _subjects(self, label: str, about: dict[str, Q]) -> Q:
        return Q(subject_type=label.lower(), subject_id__in=self._ids(label, about[label]))


ERASE_CUSTOMER = "erase-customer"


def erased_ids(customer: Customer) -> QuerySet[Any, Any]:
    """Of the erased customers of its program."""
    logged = AuditEntry.of(customer.program).filter(subject_type=Customer._meta.label_lower, action=ERASE_CUSTOMER)
    return logged.values("subject_id")
