"""Opening the review of each event, once its meter data is there."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Count, Exists, OuterRef, Q

from drp.common.hours import DAY
from markets.models import Filing
from markets.rulebooks._pjm import REVIEW_OPENS, REVIEWERS
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.locking import locked
from registration.models import Enrolment, Participant, Program
from registration.roles import Role
from registration.rulebooks._pjm import Rules
from settlement.ledger import current_rows
from settlement.models import Performance


def open_reviews(program: Program) -> None:
    opened = Filing.of(program).filter(kind=REVIEW_OPENS, facility=OuterRef("facility"), day=OuterRef("day"))
    unopened = Performance.of(program).filter(~Exists(opened), current_rows(program))
    events = unopened.values_list("enrolment", "day").annotate(gaps=Count("pk", filter=Q(metered_wh=None)))
    if not events.filter(gaps=0).exists():
        return
    with locked(program) as now:
        ready, calendar = list(events.filter(gaps=0).order_by("day", "enrolment")), program.calendar
        enrolments = Enrolment.of(program).select_related("facility").in_bulk({pk for pk, _, _ in ready})
        last_day = calendar.business_day_after(
            program.today(), program.rules(program.today(), Rules).review_business_days
        )
        filings = Filing.unscoped.bulk_create(
            Filing(
                program=program,
                enrolment=enrolments[pk],
                facility_id=enrolments[pk].facility_id,
                day=day,
                kind=REVIEW_OPENS,
                filed_at=now,
                role=Role.OPERATOR,
                summary=f"{enrolments[pk]}, {day}: in review. Silence through {last_day} is acceptance",
                details={"silence_at": calendar.instant(last_day + DAY).isoformat()},
            )
            for pk, day, _ in ready
        )
        audit.record_each(Actor.system(program), "file", [(each, None, {"kind": each.kind}) for each in filings])
        if filings:
            contents = _reminders(program, filings, f"Silence through {last_day} is acceptance.")
            issue_notices(program, Kind.REMINDER, f"reviews from {filings[0].pk}", now, contents)


def _reminders(program: Program, filings: Sequence[Filing], deadline: str) -> dict[Participant, Content]:
    counts: dict[Participant, int] = defaultdict(int)
    for reviewer in Participant.of(program).filter(role__in=REVIEWERS):
        zones = reviewer.zones_from(program.today())
        for filing in filings:
            counts[reviewer] += filing.enrolment.esp_id == reviewer.pk or filing.enrolment.zone in zones
    return {
        reviewer: Content(
            remark=f"Events whose meter data and baselines await your review: {count}. {deadline}",
            page=page_url(program, "filings"),
        )
        for reviewer, count in counts.items()
        if count
    }
