"""What became of each day of a baseline, in words."""

from settlement.baselines.method import Verdict

_REASONS = {
    "used": "Used",
    "event-day-used": "Used, though an event day",
    "event-day": "Left out: an event day",
    "missing-data": "Left out: an hour is missing",
    "outage-day": "Left out: an outage day",
    "low-usage": "Left out: too little load",
    "not-kept": "Left out: not among the highest",
}


def verdict_name(verdict: Verdict) -> str:
    return verdict.name.lower().replace("_", "-")


def reason_for(verdict: Verdict) -> str:
    name = verdict_name(verdict)
    return _REASONS.get(name, name.replace("-", " ").capitalize())
