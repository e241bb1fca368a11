"""Reading the audit log."""

from django import forms
from django.db.models import Q, TextField, Value
from django.db.models.functions import Cast, Concat
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path

from drp.common.forms import DateInput
from drp.common.hours import DAY
from drp.common.listing import Column, Listing, search_text
from registration.access import Menu, page
from registration.actors import Actor
from registration.audit_log.entries import entries_in_full, naming
from registration.audit_log.sentences import actions_worded, sentence_of
from registration.forms.display import in_words
from registration.roles import EVERYONE, Role


class SpanForm(forms.Form):
    first = forms.DateField(label="From", required=False, widget=DateInput)
    last = forms.DateField(label="To", required=False, widget=DateInput)


@page(EVERYONE, menu=Menu("Audit log", "Settings", 90))
def audit_log(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    subject = Concat("subject_type", Value(" "), Cast("subject_id", TextField()), output_field=TextField())
    rows, words = entries_in_full(actor).annotate(subject=subject), search_text(request)
    span, calendar = SpanForm(request.GET), actor.program.calendar
    if span.is_valid():
        first, last = (day if day and 1970 < day.year < 2200 else None for day in span.cleaned_data.values())
        rows = rows.filter(at__gte=calendar.instant(first)) if first else rows
        rows = rows.filter(at__lt=calendar.instant(last + DAY)) if last else rows
    role = Column("Role", lambda row: row.role and Role(row.role).label, sort="role")
    if "export" in request.GET:
        # Gaps in the numbers would tell a participant how busy its rivals are.
        leading = [Column("No.", "sequence", "number")] if actor.sees_all else []
        leading += [Column("When", "at"), Column("Real time", "recorded_at"), Column("Party", "party")]
        leading += [
            Column("User", "user"),
            Column("Through", "via"),
            Column("Action", "action"),
            Column("Subject", "subject"),
        ]
    else:
        # One change of the rules is news to every party, which would fill the page and hide the change.
        rows = rows if words else rows.exclude(action="issue-news")
        leading = [
            Column("When", "at"),
            Column("What happened", sentence_of, sort="party"),
            role,
            Column("Action", lambda row: f"{row.action} (no. {row.subject_id}, {row.via})", sort="action"),
        ]
    brief = actor.program.rulebook.parameters.without_files
    columns = [
        *leading,
        Column("Before", lambda row: row.before and in_words(brief(row.before))),
        Column("After", lambda row: row.after and in_words(brief(row.after))),
        *([] if role in leading else [role, Column("Name", "name"), Column("Sentence", sentence_of)]),
    ]
    search = ["party", "user", "role", "via", "action", "subject", "before", "after"]
    listing = Listing(
        request, "audit-log", rows, columns, search, also_found=naming(words) | Q(action__in=actions_worded(words))
    )
    return listing.respond("registration/audit_log.html", {"title": "Audit log", "span": span})


program_pages = [path("audit/", audit_log, name="audit-log")]
