"""The result of a replay, as `drp replay --json` prints it."""

from typing import Any

from django.db.models import Sum

from drp.common.exact import plain
from drp.common.money import dollars
from drp.seasons.replay import Replayed
from markets.models import Trade
from notifications.models import Notice
from notifications.notices.kinds import MARKET_KINDS
from registration.models import Program
from settlement.ledger import current_rows, current_settlements
from settlement.models import Performance, Subtotal

Rows = list[dict[str, Any]]


def result_of(replayed: Replayed) -> dict[str, Any]:
    program = replayed.program
    settlements = current_settlements(program)
    return {
        "refused": [refusal._asdict() for refusal in replayed.refused],
        "notices": _notices(program),
        "event_hours": _event_hours(program),
        "trades": _trades(program),
        "charges": _charges(program),
        "missing": [sentence for settlement in settlements for sentence in settlement.missing],
    }


def _notices(program: Program) -> Rows:
    rows = Notice.of(program).filter(kind__in=MARKET_KINDS).values_list("due_at", "kind", "recipient__name")
    return [
        {"at": due_at.astimezone(program.zone).isoformat(), "kind": kind, "to": to}
        for due_at, kind, to in sorted(set(rows))
    ]


def _event_hours(program: Program) -> Rows:
    hours = Performance.of(program).filter(current_rows(program), is_event=True)
    rows = hours.values_list("day", "facility__name", "hour", "baseline_wh", "metered_wh")
    return [
        {"facility": facility, "day": str(day), "hour": hour, "baseline_wh": baseline, "metered_wh": metered}
        for day, facility, hour, baseline, metered in rows.order_by("day", "facility__name", "hour")
    ]


def _trades(program: Program) -> Rows:
    columns = ("day", "hour", "zone", "source__name", "sink__name", "mw")
    return [
        {"day": str(day), "hour": hour, "zone": zone, "source": source, "sink": sink, "mw": f"{plain(mw):f}"}
        for day, hour, zone, source, sink, mw in Trade.of(program).order_by(*columns).values_list(*columns)
    ]


def _charges(program: Program) -> Rows:
    keys = ("part__month", "participant__name", "facility__name", "charge")
    sums = Subtotal.of(program).filter(current_rows(program)).values_list(*keys).annotate(Sum("cents"))
    return [
        {
            "month": f"{month:%Y-%m}",
            "participant": participant,
            "facility": facility,
            "charge": charge,
            "amount": f"{dollars(cents):f}",
        }
        for month, participant, facility, charge, cents in sums.order_by(*keys)
    ]
