"""Reading the audit log."""

from django import forms
from django.db.models import Case, F, Q, QuerySet, TextField, Value, When
from django.db.models.functions import Cast, Coalesce, Concat, NullIf
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path

from drp.common.forms import DateInput
from drp.common.hours import DAY
from drp.common.listing import Column, Listing
from registration.access import Menu, page
from registration.actors import Actor
from registration.forms.display import in_words
from registration.models import AuditEntry
from registration.roles import EVERYONE, Role


class SpanForm(forms.Form):
    first = forms.DateField(label="From", required=False, widget=DateInput)
    last = forms.DateField(label="To", required=False, widget=DateInput)


def entries_for(actor: Actor) -> QuerySet[AuditEntry]:
    """The newest first, with `party`, `user` and `role`. Another party, unless its customer, is shown only by role."""
    own = Q(participant=actor.participant) | Q(participant__aggregator=actor.participant)
    is_known = Q(pk__isnull=False) if actor.sees_all else own
    roles = [When(participant__role=role, then=Value(role.label)) for role in Role]
    party = Case(When(is_known, then=F("participant__name")), *roles, output_field=TextField())
    user = Case(When(is_known, then=NullIf("username", Value(""))), output_field=TextField())
    entries = AuditEntry.visible_to(actor).order_by("-sequence")
    return entries.annotate(
        party=Coalesce(party, Value("System"), output_field=TextField()), user=user, role=F("participant__role")
    )


@page(EVERYONE, menu=Menu("Audit log", "Settings", 90))
def audit_log(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    subject = Concat("subject_type", Value(" "), Cast("subject_id", TextField()), output_field=TextField())
    rows, span, calendar = entries_for(actor).annotate(subject=subject), SpanForm(request.GET), actor.program.calendar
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
        leading = [
            Column("When", "at"),
            Column("Who", lambda row: f"{row.party}{f', {row.user}' if row.user else ''} ({row.via})", sort="party"),
            role,
            Column("What", lambda row: f"{row.action} (no. {row.subject_id})", sort="action"),
        ]
    brief = actor.program.rulebook.parameters.without_files
    columns = [
        *leading,
        Column("Before", lambda row: row.before and in_words(brief(row.before))),
        Column("After", lambda row: row.after and in_words(brief(row.after))),
        *([] if role in leading else [role]),
    ]
    listing = Listing(
        request, "audit-log", rows, columns, ["party", "user", "role", "via", "action", "subject", "before", "after"]
    )
    return listing.respond("registration/audit_log.html", {"title": "Audit log", "span": span})


program_pages = [path("audit/", audit_log, name="audit-log")]
