"""Giving each standing nomination's orders, and telling its owner of a refusal."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from drp.common.hours import DAY, month_of
from drp.common.refusals import Refusal
from markets.models import Order, Repetition, StandingNomination
from markets.models.standing import IN_FORCE
from markets.orders.facility_keys import as_named_today
from markets.orders.submission import give_order
from markets.rulebook import Repeat, Task, Window
from markets.standing.schedule import due_at, last_day, repeats_of, windows_of
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.access import page_url
from registration.actors import Actor
from registration.clock_jobs import Job
from registration.locking import held
from registration.models import Enrolment, FormerFacilityName, Membership, Program
from registration.roles import Level

Outcome = Repetition.Outcome
# Under one hold of the program's lock, for which other orders and notices wait.
AT_ONCE = 100
MISSED, LEFT = "missed", "facility-left"
# A refusal that can no longer be mended stays on the home page this long.
TOLD_FOR = 7 * DAY


def resource_name(fields: Mapping[str, Any]) -> str:
    """Blank for a facility's order."""
    choices = (choice for _, choice in sorted((fields.get("group") or {}).items()))
    return "" if fields.get("facility") else " · ".join([fields.get("zone", ""), *choices])


def order_fields(standing: StandingNomination, repeat: Repeat, day: date) -> dict[str, Any]:
    return standing.fields | {repeat.period: day} | ({"facility": standing.facility.name} if standing.facility else {})


def repeat_nominations(program: Program, among: Q = Q()) -> None:  # noqa: B008
    """The clock job. Each repetition is stored with its order, so it is made once."""
    standing = StandingNomination.of(program).filter(IN_FORCE, among)
    if not standing.exists():
        return
    for repeat in repeats_of(program).values():
        for window in windows_of(program, repeat):
            if due_at(program, window) > program.now():
                continue
            waiting = _waiting(program, standing, repeat, window)
            ids = list(waiting.values_list("pk", flat=True))
            for start in range(0, len(ids), AT_ONCE):
                with held(program):
                    rows = waiting.filter(pk__in=ids[start : start + AT_ONCE]).select_related("facility", "aggregator")
                    _repeat_each(program, repeat, window, list(rows))


def _waiting(
    program: Program, standing: QuerySet[StandingNomination], repeat: Repeat, window: Window
) -> QuerySet[StandingNomination]:
    done = Repetition.unscoped.filter(standing=OuterRef("pk"), day=window.day)
    rows = standing.filter(~Exists(done), action=repeat.action, set_at__lt=window.closes_at).order_by("pk")
    return rows if program.calendar.is_business_day(window.day) else rows.filter(business_days_only=False)


def nominated_by_hand(program: Program, repeat: Repeat, day: date, rows: Collection[StandingNomination]) -> set[int]:
    """The ids of those whose owner has an order of its own for the period, even one that withdraws.

    One for an earlier month that lasts into this counts too, unless the standing nomination was set after it.
    """
    months = repeat.months(program, day) if repeat.months else [month_of(day)]
    former = FormerFacilityName.of(program).filter(facility__in=[each.facility_id for each in rows])
    new_names = dict(former.values_list("name", "facility__name"))
    places = Q(fields__facility__in=[*map(str, rows), *new_names]) | ~Q(fields__has_key="facility")
    orders = Order.of(program).filter(
        ~Exists(Repetition.unscoped.filter(order=OuterRef("pk"))),
        places,
        Q(fields__day=str(day)) if repeat.period == "day" else Q(),
        participant__in={each.aggregator_id for each in rows},
        action=repeat.action,
        month__in=months,
    )
    given = defaultdict(list)
    for pk, party, month, fields in orders.values_list("pk", "participant", "month", "fields"):
        given[party, as_named_today(fields, new_names).get("facility") or resource_name(fields)].append((pk, month))
    return {
        each.pk
        for each in rows
        if any(month == month_of(day) or pk > each.after_order for pk, month in given[each.aggregator_id, str(each)])
    }


def _repeat_each(program: Program, repeat: Repeat, window: Window, rows: Sequence[StandingNomination]) -> None:
    now, by_hand = program.now(), nominated_by_hand(program, repeat, window.day, rows)
    ahead = Enrolment.in_force(program, window.day, date.max).filter(facility__in=[each.facility_id for each in rows])
    joins = {
        key[:2]: key[2] for key in ahead.order_by("-first_date").values_list("aggregator", "facility", "first_date")
    }
    members = Membership.of(program).filter(participant__in={each.aggregator_id for each in rows})
    writers = members.exclude(level=Level.READ_ONLY).filter(orders_permission=True).select_related("user")
    users = {(each.participant_id, each.user.username): each.user for each in writers}
    made = []
    for standing in rows:
        row = Repetition(program=program, aggregator=standing.aggregator, standing=standing, at=now)
        row.day, row.period, row.closes_at = window.day, window.period, window.closes_at
        joins_on = joins.get((standing.aggregator_id, standing.facility.pk)) if standing.facility else date.min
        try:
            if standing.pk in by_hand:
                row.outcome, row.reason = Outcome.SKIPPED, "You nominated it by hand."
            elif joins_on is None:
                StandingNomination.unscoped.filter(pk=standing.pk).update(ended_at=now)
                raise Refusal(LEFT, "The facility is no longer yours by then, so this standing nomination has ended.")
            elif joins_on > last_day(window):
                row.outcome, row.reason = Outcome.SKIPPED, f"The facility is not yours until {joins_on}."
            elif window.closes_at <= now:
                raise Refusal(MISSED, "The market closed before it could be given.")
            else:
                # As its setter would give it, so that no log tells it from any other order.
                user = users.get((standing.aggregator_id, standing.set_by))
                owner = Actor(program, standing.aggregator, standing.via, user)
                row.order = give_order(owner, repeat.action, order_fields(standing, repeat, window.day))
                row.outcome = Outcome.GIVEN
        except Refusal as refusal:
            row.outcome, row.code, row.reason = Outcome.REFUSED, refusal.code, refusal.message
        made.append(row)
    Repetition.unscoped.bulk_create(made)
    # The operator can read every notice, so this one says only where to look.
    alert = Content(remark="Something needs you soon. Your home page says what.", page=page_url(program, "home"))
    owners = dict.fromkeys((each.aggregator for each in made if each.outcome == Outcome.REFUSED), alert)
    if owners:
        issue_notices(program, Kind.ALERT, f"needs you {now:%Y-%m-%d %H}", now, owners)


def refusals_to_mend(actor: Actor) -> Iterator[Task]:
    """A line for each period, until its market closes or the owner mends it."""
    program, now = actor.program, actor.program.now()
    mendable = Q(closes_at__gt=now, standing__ended_at=None) | Q(code__in=[MISSED, LEFT], at__gt=now - TOLD_FOR)
    refused = Repetition.visible_to(actor).filter(mendable, outcome=Outcome.REFUSED).order_by("closes_at", "pk")
    periods = defaultdict(list)
    for each in refused.select_related("standing__facility")[:1000]:
        periods[each.standing.action, each.day].append(each)
    for (action, day), rows in list(periods.items())[:5]:
        repeat = repeats_of(program).get(action)
        mended = nominated_by_hand(program, repeat, day, [each.standing for each in rows]) if repeat else set()
        if left := [each for each in rows if each.standing_id not in mended]:
            first, others = left[0], f" and {len(left) - 1:,} more" * (len(left) > 1)
            text = f"Standing nomination refused for {first.period}, {first.standing}{others}: {first.reason}"
            yield Task(text, page_url(program, "repetitions", show="refused"))


def _versions() -> dict[int, str]:
    rows = StandingNomination.unscoped.filter(IN_FORCE)
    stated = rows.values_list("program", "program__calendar_version", "program__sandbox_at").annotate(Max("pk"))
    return {pk: " ".join(map(str, rest)) for pk, *rest in stated}


def _next_due(program: Program, until: datetime) -> datetime | None:
    windows = (window for repeat in repeats_of(program).values() for window in windows_of(program, repeat))
    return min((at for each in windows if program.now() < (at := due_at(program, each)) <= until), default=None)


JOBS = [Job("repeat-nominations", repeat_nominations, 30, "batch", 25, versions=_versions, next_due=_next_due)]
