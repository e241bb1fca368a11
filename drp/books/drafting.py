"""Keeping a draft payout list for each month whose statement or terms are not yet in an issued one."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import F, Max, Q, QuerySet, Sum

from drp.books.facility_months import facility_months
from drp.books.log import ISSUING, books_locked
from drp.books.models import BookEntry, CustomerStatement, PayoutList
from drp.books.payouts import Payout, payouts_of, totals_of
from drp.books.terms import kw_kind, terms_in_force
from drp.common.binary_copy import copy_rows
from registration.models import AuditEntry, Customer, Participant, Program
from settlement.models import Statement

_MOVED, _RENAMED = "move-facility", "rename-customer"
_MOVED_BALANCE = ~Q(carried_cents=F("brought_cents"))


class BookMonth(NamedTuple):
    """A month's last issued statement and lists. The `inputs` move whenever a list's `figures` or `rest` may."""

    statement: Statement
    issued: PayoutList | None
    draft: PayoutList | None
    inputs: dict[str, Any]

    @property
    def is_current(self) -> bool:
        if self.draft:
            return bool(self.draft.inputs == self.inputs)
        return bool(self.issued and self.issued.inputs["figures"] == self.inputs["figures"])


def _issued_rows(aggregator: Participant) -> QuerySet[CustomerStatement]:
    return CustomerStatement.unscoped.filter(aggregator=aggregator, payout_list__issued_at__isnull=False)


def book_months(aggregator: Participant) -> dict[date, BookMonth]:
    """From the first month for which it has ever set terms."""
    changes = BookEntry.unscoped.filter(aggregator=aggregator).exclude(action=ISSUING)
    last_change = dict(changes.values_list("month").annotate(Max("pk")))
    if not last_change:
        return {}
    statements = Statement.unscoped.filter(participant=aggregator, month__gte=min(last_change)).exclude(issued_at=None)
    lists = list(PayoutList.unscoped.filter(aggregator=aggregator).select_related("statement").order_by("number"))
    issued, drafts = ({each.month: each for each in lists if each.status == status} for status in ("issued", "draft"))
    logged = AuditEntry.unscoped.filter(program=aggregator.program_id, subject_type=Customer._meta.label_lower)
    logged = logged.filter(Q(participant=aggregator) | Q(concerns=aggregator), action__in=(_MOVED, _RENAMED))
    latest = dict(logged.values_list("action").annotate(Max("sequence")))
    balances = _issued_rows(aggregator).filter(_MOVED_BALANCE).aggregate(last=Max("payout_list__number"))["last"]
    names = Participant.unscoped.values_list("name", "program__name").get(pk=aggregator.pk)
    months = {}
    for statement in statements.order_by("month", "-version").distinct("month"):
        month, last = statement.month, issued.get(statement.month)
        terms = max(pk for first, pk in last_change.items() if first <= month)
        figures = [statement.pk, terms, latest.get(_MOVED)]
        rest = [last and last.pk, balances, latest.get(_RENAMED)]
        inputs = {"figures": figures, "rest": rest, "names": list(names)}
        months[month] = BookMonth(statement, last, drafts.get(month), inputs)
    return months


def _rows_of(payouts: PayoutList | None) -> Iterator[Payout]:
    rows = CustomerStatement.unscoped.filter(payout_list=payouts).values_list(*Payout._fields)
    return (Payout(*each) for each in (rows if payouts else ()))


def _worked_out(aggregator: Participant, month: BookMonth) -> tuple[PayoutList | None, list[Payout]]:
    """No list, if it would be of the same statement as the last and would tell no customer anything."""
    statement, issued, program = month.statement, month.issued, aggregator.program
    statement.program, statement.participant = program, aggregator
    facilities, own_cents = facility_months(statement)
    earlier, kind = {each.customer_id: each for each in _rows_of(issued)}, kw_kind(program, statement.month)
    moved = _issued_rows(aggregator).filter(_MOVED_BALANCE).values_list("customer")
    balances = dict(moved.annotate(balance=Sum(F("carried_cents") - F("brought_cents"))))
    is_news = bool(issued and issued.statement.status != statement.status)
    rows = payouts_of(facilities, terms_in_force(aggregator, statement.month), kind, earlier, balances, is_news=is_news)
    if issued and issued.statement_id == statement.pk and not any(each.is_given for each in rows):
        return None, []
    earlier_cents = issued.statement_cents if issued else 0
    return PayoutList(
        pk=month.draft.pk if month.draft else None,
        program=program,
        aggregator=aggregator,
        statement=statement,
        month=statement.month,
        inputs=month.inputs,
        aggregator_name=month.inputs["names"][0],
        program_name=month.inputs["names"][1],
        kw_kind=kind,
        statement_cents=statement.cents,
        earlier_cents=earlier_cents,
        own_cents=own_cents - (earlier_cents - sum(each.gross_cents for each in earlier.values())),
        **totals_of(rows, earlier.values()),
    ), rows


def _redraft(aggregator: Participant, month: BookMonth) -> None:
    draft, rows = _worked_out(aggregator, month)
    names = dict(Customer.unscoped.filter(aggregator=aggregator).values_list("pk", "name"))
    with books_locked(aggregator):
        # If it has moved meanwhile, so has the job's version, and the next run starts from there.
        if book_months(aggregator)[month.statement.month] != month:
            return
        # A customer's draft keeps its id, so that a link in an open tab still leads to it.
        kept = {}
        if month.draft:
            old = CustomerStatement.unscoped.filter(payout_list=month.draft)
            kept = dict(old.values_list("customer", "pk"))
            old.delete()
        if draft:
            draft.save()
            keys = ("program_id", "aggregator_id", "payout_list_id", "customer_name", *Payout._fields)
            ids = (aggregator.program_id, aggregator.pk, draft.pk)
            cells = [(kept.get(each.customer_id), *ids, names[each.customer_id], *each) for each in rows]
            copy_rows(CustomerStatement, ("id", *keys), (each for each in cells if each[0]))
            copy_rows(CustomerStatement, keys, (each[1:] for each in cells if not each[0]))
        elif month.issued:
            PayoutList.unscoped.filter(aggregator=aggregator, month=month.issued.month, issued_at=None).delete()
            PayoutList.unscoped.filter(pk=month.issued.pk).update(inputs=month.inputs)


def draft_payouts(program: Program) -> None:
    keepers = BookEntry.of(program).values("aggregator")
    for aggregator in Participant.of(program).filter(pk__in=keepers).order_by("pk"):
        aggregator.program = program
        for month in book_months(aggregator).values():
            if not month.is_current:
                _redraft(aggregator, month)
