"""Settlement's slow work, which its pages ask a worker for."""

import json
import re
from abc import abstractmethod
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

from django.template.loader import render_to_string
from django.utils.text import slugify

from drp.common.display import when
from drp.common.overrides import parse_overrides
from drp.common.progress import Progress, stage
from drp.common.refusals import Refusal
from drp.common.snapshots import snapshot
from drp.tariffs.description import with_unit
from registration.actors import Actor
from registration.background.work import Gives, Result, Work
from registration.models import Program
from registration.roles import Role
from settlement.analysis.accuracy import enrolments_to_score
from settlement.analysis.budget.outlook import check_reader, check_season, outlook_of
from settlement.analysis.reports import chosen_report, report_for, reports_of
from settlement.analysis.what_if import what_if
from settlement.billing.issuing import issue_month
from settlement.documents import Document
from settlement.downloads import FORMATS
from settlement.downloads.accuracy import accuracy_document
from settlement.downloads.budgets import budget_document
from settlement.downloads.comparisons import comparison_document
from settlement.downloads.statements import file_stem, statement_document
from settlement.models import Invoice, Statement
from settlement.rulebook import settlement_rules

# Of the progress bar. The rest is laying the document out.
_BUILDING = 0.6


class DocumentWork(Work):
    """A document as a file, or for a page as JSON with its title, its lead and its HTML."""

    format: Literal["page", "pdf", "csv", "xlsx"] = "page"

    @property
    def gives(self) -> Gives:
        return "page" if self.format == "page" else "file"

    def title(self, program: Program) -> str:
        subject = self.subject(program)
        return (
            f"Working out {subject}" if self.gives == "page" else f"Writing {subject} as {FORMATS[self.format].title}"
        )

    @abstractmethod
    def subject(self, program: Program) -> str:
        """What the document is, in the middle of a sentence."""

    @abstractmethod
    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        """With its file's name, less the ending."""

    def run(self, actor: Actor, progress: Progress) -> Result:
        as_of = when(actor.program.now())
        document, stem = self.build(actor, stage(progress, 0, _BUILDING))
        progress(_BUILDING)
        if self.gives == "file":
            written = FORMATS[self.format]
            return Result(written.write(document), written.content_type, f"{stem}.{self.format}")
        html = render_to_string("settlement/document.html", {"document": document})
        shown = {"title": document.title, "lead": document.lead, "as_of": as_of, "html": html}
        return Result(json.dumps(shown).encode(), "application/json")


def _statement(actor: Actor, pk: int) -> Statement:
    found = Statement.visible_to(actor).select_related("participant", "words", "settlement").filter(pk=pk).first()
    if found is None:
        raise Refusal("not-found", "That statement is no longer there. A draft goes when it has nothing left to say.")
    found.program = actor.program
    return found


class StatementFile(DocumentWork):
    code = "statement"

    statement: int
    month: date

    def subject(self, program: Program) -> str:
        return f"a statement of {self.month:%B %Y}"

    def check(self, actor: Actor) -> None:
        _statement(actor, self.statement)

    @snapshot()
    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        statement = _statement(actor, self.statement)
        return statement_document(actor, statement, self.format), file_stem(statement)


class Report(DocumentWork):
    code = "report"

    name: str
    period: str
    zone: str | None = None

    def subject(self, program: Program) -> str:
        title = next((each.title for each in reports_of(program) if each.name == self.name), self.name)
        return f"“{title}” for {self.period.replace('..', ' to ')}{f' in {self.zone}' if self.zone else ''}"

    def check(self, actor: Actor) -> None:
        chosen_report(actor, self.name, self.period, self.zone)

    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        stem = "-".join(filter(None, [self.name, self.period.replace("..", "-to-"), slugify(self.zone or "")[:60]]))
        return report_for(actor, self.name, self.period, self.zone), stem


class BudgetOutlook(DocumentWork):
    code = "budget"

    season: int

    def subject(self, program: Program) -> str:
        return f"the cost of the {self.season} season"

    def check(self, actor: Actor) -> None:
        check_reader(actor)
        check_season(actor.program, self.season)

    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        return budget_document(outlook_of(actor, self.season)), f"budget-{self.season}"


def require_overseer(actor: Actor) -> None:
    if not actor.sees_all:
        raise Refusal("not-permitted", "Only the operator and the sponsor may settle a month under other rules.")


class WhatIf(DocumentWork):
    code = "what-if"

    month: date
    assignments: list[str]
    method: str

    def subject(self, program: Program) -> str:
        return f"{self.month:%B %Y} under other rules"

    def check(self, actor: Actor) -> None:
        require_overseer(actor)
        parse_overrides(self.assignments)

    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        result = what_if(actor, self.month, parse_overrides(self.assignments), self.method, progress=progress)
        changes = [*self._in_words(actor.program), *([f"the {self.method} baseline"] if self.method else [])]
        return comparison_document(result, "What if", f"With {'; '.join(changes) or 'no change'}."), "what-if"

    def _in_words(self, program: Program) -> Iterator[str]:
        """An assignment that the page has no field for stays as it was typed."""
        find = settlement_rules(program).settings
        settings = {each.path: each for each in find(program, self.month)} if find else {}
        for assignment in self.assignments:
            path, _, value = (part.strip() for part in assignment.partition("="))
            if (setting := settings.get(path)) and re.fullmatch(r"-?[0-9]{1,12}(\.[0-9]{1,12})?", value):
                yield f"{setting.words} at {with_unit(Decimal(value), setting.unit)}"
            else:
                yield assignment


class Comparison(DocumentWork):
    """One statement's month under one of the rulebook's comparisons, counted from 1."""

    code = "comparison"

    statement: int
    month: date
    number: int

    def subject(self, program: Program) -> str:
        return f"a comparison for {self.month:%B %Y}"

    def check(self, actor: Actor) -> None:
        _statement(actor, self.statement)
        if not 1 <= self.number <= len(settlement_rules(actor.program).comparisons):
            raise Refusal("not-found", "This program has no such comparison.")

    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        holder = _statement(actor, self.statement).participant
        title, overrides = list(settlement_rules(actor.program).comparisons.items())[self.number - 1]
        result = what_if(Actor(actor.program, holder, actor.via), self.month, overrides, progress=progress)
        result.rows[:] = [row for row in result.rows if row.participant == holder]
        lead = "The month as it now stands, and as it would be. No statement is changed."
        return comparison_document(result, title, lead), "comparison"


class AccuracyFile(DocumentWork):
    code = "baseline-accuracy"

    search: str
    is_reversed: bool

    def subject(self, program: Program) -> str:
        return "each facility's baseline accuracy"

    def check(self, actor: Actor) -> None:
        """Every member has it, of the facilities that it sees."""

    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        enrolments = enrolments_to_score(actor).filter(facility__name__icontains=self.search)
        ordered = list(enrolments.reverse() if self.is_reversed else enrolments)
        return accuracy_document(actor, ordered, progress), "baseline-accuracy"


class Issue(Work):
    """It is refused unless whichever are given still hold when it runs, as `issue_month` says."""

    code = "issue"

    month: date
    reviewed: str | None
    meant: str | None
    agreed: list[str] | None = None

    @property
    def gives(self) -> Gives:
        return "change"

    def title(self, program: Program) -> str:
        return f"Issuing the {f'{self.meant} ' if self.meant else ''}statements of {self.month:%B %Y}"

    def check(self, actor: Actor) -> None:
        actor.require_money(Role.OPERATOR, to="issue statements")

    def issue(self, actor: Actor, progress: Progress) -> list[Statement]:
        return issue_month(
            actor, self.month, reviewed=self.reviewed, meant=self.meant, agreed=self.agreed, progress=progress
        )

    def run(self, actor: Actor, progress: Progress) -> Result:
        has_invoices = Invoice.of(actor.program).filter(statement__in=self.issue(actor, progress)).exists()
        return Result(f"Issued the {self.meant} statements{' and invoices' * has_invoices}.".encode())


KINDS = [BudgetOutlook, StatementFile, Report, WhatIf, Comparison, AccuracyFile, Issue]
