"""Slow work whose result is the JSON that the route's twin answers at once."""

from datetime import date
from typing import Any

from drp.api import approvals
from drp.api.routes import budgets, months, programs, reports
from drp.api.shapes import Page, Shape
from drp.common.progress import Progress
from drp.seasons.background_work import ClockMove
from drp.seasons.sandbox import move_clock
from registration.actors import Actor
from registration.approvals.proposing import ApprovalNeeded
from registration.background.work import Gives, Result, Work
from registration.models import Program
from settlement.analysis.budget.outlook import outlook_of
from settlement.analysis.reports import report_for
from settlement.analysis.what_if import what_if
from settlement.background_work import BudgetOutlook, Issue, Report, require_overseer


def _answer(shape: type[Shape], found: Any) -> Result:
    return Result(shape.model_validate(found).model_dump_json().encode(), "application/json", "result.json")


class WhatIfAnswer(Work):
    code = "what-if-json"

    month: date
    overrides: dict[str, Any]
    method: str

    @property
    def gives(self) -> Gives:
        return "file"

    def title(self, program: Program) -> str:
        return f"Working out {self.month:%B %Y} under other rules"

    def check(self, actor: Actor) -> None:
        require_overseer(actor)

    def run(self, actor: Actor, progress: Progress) -> Result:
        return _answer(months.Comparison, what_if(actor, self.month, self.overrides, self.method, progress=progress))


class ComparisonsAnswer(Work):
    code = "comparisons-json"

    month: date

    @property
    def gives(self) -> Gives:
        return "file"

    def title(self, program: Program) -> str:
        return f"Working out the comparisons for {self.month:%B %Y}"

    def check(self, actor: Actor) -> None:
        """Every member has them, of its own money."""

    def run(self, actor: Actor, progress: Progress) -> Result:
        return _answer(Page[months.Comparison], months.comparisons_of(actor, self.month, progress))


class ReportAnswer(Report):
    code = "report-json"

    def run(self, actor: Actor, progress: Progress) -> Result:
        return _answer(reports.Report, report_for(actor, self.name, self.period, self.zone))


class BudgetAnswer(BudgetOutlook):
    code = "budget-json"

    @property
    def gives(self) -> Gives:
        return "file"

    def title(self, program: Program) -> str:
        return f"Working out {self.subject(program)}"

    def run(self, actor: Actor, progress: Progress) -> Result:
        return _answer(budgets.BudgetOutlook, outlook_of(actor, self.season))


class IssueAnswer(Issue):
    code = "issue-json"

    def run(self, actor: Actor, progress: Progress) -> Result:
        try:
            return _answer(months.Issued, months.as_issued(actor, self.month, self.issue(actor, progress)))
        except ApprovalNeeded as needed:
            return _answer(approvals.Approval, approvals.shown(needed.store()))


class ClockMoveAnswer(ClockMove):
    code = "move-clock-json"

    def run(self, actor: Actor, progress: Progress) -> Result:
        move_clock(actor, self.to, progress)
        return _answer(programs.Program, programs.get_program(actor))


KINDS = [BudgetAnswer, WhatIfAnswer, ComparisonsAnswer, ReportAnswer, IssueAnswer, ClockMoveAnswer]
