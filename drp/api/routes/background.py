"""Twins of the slow routes, which ask a worker and do not wait. Follow the request, then fetch its result."""

from datetime import date
from typing import Any, Literal

from django.http.response import HttpResponseBase
from pydantic import Field

from drp.api import background_work as answers
from drp.api.operations import operation
from drp.api.resources import Resource, visible, with_more
from drp.api.routes import budgets, months, programs, reports, statements
from drp.api.shapes import Instant, Shape
from drp.seasons.background_work import SeasonFolder
from drp.seasons.export import EXPORTERS
from drp.seasons.sandbox import check_move
from registration import models
from registration.access import public_url
from registration.actors import Actor
from registration.background import asking
from registration.background.results import download_result, refusal_of
from registration.background.work import Work, work_of
from registration.roles import OVERSEERS
from settlement.analysis.reports import chosen_report
from settlement.background_work import Report, StatementFile
from settlement.models import Statement


class Failure(Shape):
    code: str = Field(examples=["changed"])
    message: str


class BackgroundRequest(Shape):
    """Slow work that you have asked for through the API. Nobody else sees it."""

    id: int
    kind: str = Field(examples=["season-folder"])
    title: str
    status: Literal["waiting", "running", "done", "failed"]
    percent: int | None = Field(description="Null until the work has said how far it is.")
    asked_at: Instant
    finished_at: Instant | None
    expires_at: Instant = Field(description="When it and its result are removed, at the latest.")
    failure: Failure | None
    url: str = Field(description="Its own address. Its result is at `result/` under that.")


def _described(actor: Actor, row: models.BackgroundRequest) -> Any:
    url = public_url("api-get_background_request", actor.program.slug, row.pk)
    return with_more(row, title=work_of(row).title(actor.program), failure=refusal_of(row), url=url)


REQUESTS = Resource(
    "background-requests",
    models.BackgroundRequest,
    BackgroundRequest,
    visible(models.BackgroundRequest),
    each=_described,
)
_ASKS: dict[str, Any] = {"answer": BackgroundRequest, "status": 202}
_READS: dict[str, Any] = _ASKS | {"only_reads": True}


def ask_and_describe(actor: Actor, work: Work) -> Any:
    return _described(actor, asking.ask(actor, work))


@REQUESTS.on_row("GET", "result/", downloads=["application/json", "application/zip", *statements.MEDIA_TYPES])
def get_background_result(actor: Actor, row: models.BackgroundRequest) -> HttpResponseBase:
    """Fetch what the route's twin would have answered.

    If the work was refused, so is this, in the same words. Until it is finished, the code is `wrong-status`.
    """
    return download_result(actor, row)


@REQUESTS.on_row("DELETE", only_reads=True)
def cancel_background_request(actor: Actor, row: models.BackgroundRequest) -> None:
    """Cancel a request that no worker has begun."""
    asking.cancel(actor, row)


@operation("POST", "months/{month}/what-if/background/", readers=OVERSEERS, example=months.OTHER_RULES, **_READS)
def ask_for_what_if(actor: Actor, month: date, body: months.OtherRules) -> Any:
    """Ask for a month to be settled again under other rules, beside the real one."""
    return ask_and_describe(
        actor, answers.WhatIfAnswer(month=month, overrides=body.overrides, method=body.method or "")
    )


@operation("POST", "months/{month}/comparisons/background/", **_READS)
def ask_for_comparisons(actor: Actor, month: date) -> Any:
    """Ask for your month under the other rules that the rulebook lets every party try."""
    return ask_and_describe(actor, answers.ComparisonsAnswer(month=month))


@operation("POST", "months/{month}/issue/background/", readers=OVERSEERS, example={"digest": None}, **_ASKS)
def ask_to_issue_month(actor: Actor, month: date, body: months.Issue) -> Any:
    """Ask for what is next and due for a month to be issued, as the operator.

    The digest and the status are checked when the work runs.
    """
    return ask_and_describe(actor, answers.IssueAnswer(month=month, reviewed=body.digest, meant=body.status))


@operation("POST", "clock/background/", example={"to": "next-market-event"}, **_ASKS)
def ask_to_move_clock(actor: Actor, body: programs.ClockMove) -> Any:
    """Ask for a sandbox's clock to be moved forward, as its operator.

    A step such as `next-day` is counted from the time at which you ask.
    """
    to = body.instant(actor)
    check_move(actor, to)
    return ask_and_describe(actor, answers.ClockMoveAnswer(to=to))


def _chosen(actor: Actor, name: str, query: reports.Period) -> dict[str, Any]:
    reports.check_offered(actor, name)
    return {"name": name, "period": chosen_report(actor, name, query.months, query.zone)[1], "zone": query.zone}


@operation("POST", "reports/{name}/background/", **_READS)
def ask_for_report(actor: Actor, name: str, query: reports.Period) -> Any:
    """Ask for a report's tables."""
    return ask_and_describe(actor, answers.ReportAnswer(**_chosen(actor, name, query)))


@operation("POST", "reports/{name}/download/background/", **_READS)
def ask_for_report_file(actor: Actor, name: str, query: reports.PeriodAndFormat) -> Any:
    """Ask for a report as a file."""
    return ask_and_describe(actor, Report(**_chosen(actor, name, query), format=query.format))


@operation("POST", "budgets/outlook/background/", readers=OVERSEERS, **_READS)
def ask_for_budget_outlook(actor: Actor, query: budgets.Season) -> Any:
    """Ask for what a season has cost and could yet cost."""
    return ask_and_describe(actor, answers.BudgetAnswer(season=query.of(actor)))


@statements.STATEMENTS.on_row("POST", "download/background/", **_READS)
def ask_for_statement_file(actor: Actor, row: Statement, query: statements.Format) -> Any:
    """Ask for a statement as a file, with its invoice if it has one."""
    return ask_and_describe(actor, StatementFile(statement=row.pk, month=row.month, format=query.format))


@operation("POST", "season-folder/background/", readers=EXPORTERS, **_READS)
def ask_for_season_folder(actor: Actor) -> Any:
    """Ask for the program, or an aggregator's own part of it, as a season folder."""
    return ask_and_describe(actor, SeasonFolder())
