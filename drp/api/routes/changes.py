"""The change feed and the audit log."""

from datetime import date
from typing import Annotated, Any

from django.http import HttpRequest
from pydantic import Field

from drp.api.feed import changes_after
from drp.api.operations import operation
from drp.api.paging import USUAL_ROWS, Cursor, Filter, Limit, by_day, by_text, filtered, paged, query_with
from drp.api.shapes import Instant, Page, Shape, Text
from drp.common.validation import Fields, Name
from markets.clock import catch_up_if_due
from registration.actors import Actor
from registration.audit_log.entries import entries_in_full, naming
from registration.audit_log.sentences import sentence_of
from registration.roles import Role

ActingRole = Annotated[Role | None, Field(description="The role in which it was done. Null if drp itself did it.")]


class FeedQuery(Fields):
    cursor: Cursor | None = Field(None, description="From the last answer. Leave it out for all, or give `now`.")
    limit: Limit = USUAL_ROWS
    resources: Text = Field("", description="Only these, with commas between, such as `trades,notices`.")


class Change(Shape):
    at: Instant
    action: str = Field(description="As the audit log names it.", examples=["build-trade"])
    resource: str = Field(examples=["trades"])
    id: int | None = Field(description="Null if the change is to a list as a whole.")
    url: str = Field(description="Where to read it as it now stands. A 404 means that it is gone.")
    first_date: date | None = Field(description="With `last_date`, the days that it bears on, where they are known.")
    last_date: date | None
    role: ActingRole


class Changes(Shape):
    results: list[Change]
    cursor: str = Field(description="Keep it once the results are dealt with, and give it next time.")
    has_more: bool = Field(description="Whether to ask again at once.")


@operation("GET", "changes/", Changes)
def list_changes(actor: Actor, query: FeedQuery) -> dict[str, Any]:
    """Ask for every change since the last call.

    Changes come in the order in which they were made, and none is missed.
    """
    catch_up_if_due(actor.program)
    return changes_after(actor, query.cursor, query.limit, query.resources.replace(",", " ").split())


class AuditEntry(Shape):
    at: Instant = Field(description="By the program's clock.")
    recorded_at: Instant = Field(description="By the wall clock.")
    party: str = Field(description="Another party is named only by its role.")
    user: str | None
    via: str
    action: str
    subject_type: str
    subject_id: int
    before: Any
    after: Any
    role: ActingRole
    name: str | None = Field(description="The user's, as it was then. Null wherever `user` is, or if it has none.")
    sentence: str = Field(description="For people. Its words may change between releases, and `action` does not.")


_FILTERS = by_day("at__date") | by_text("action", "via", "subject_type", "role")
_FILTERS["name"] = Filter(Name, naming, "Entries by or about a user whose name has, or once had, these words.")
AuditQuery: Any = query_with(_FILTERS)


@operation("GET", "audit-log/", Page[AuditEntry])
def list_audit_entries(request: HttpRequest, actor: Actor, query: AuditQuery) -> dict[str, Any]:
    """List who did what, as the audit log's page shows it."""
    page = paged(request, filtered(entries_in_full(actor), _FILTERS, query), query, "sequence")
    brief = actor.program.rulebook.parameters.without_files
    for entry in page["results"]:
        entry.sentence = sentence_of(entry)
        entry.before, entry.after = brief(entry.before), brief(entry.after)
    return page
