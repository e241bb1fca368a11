"""The shape of a rulebook's enrolment workflow: draft, submitted, reviewed, tested, cleared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from registration.roles import Role


@dataclass(frozen=True)
class NoticeTest:
    """A test notice, which the aggregator acknowledges by its link."""

    within_minutes: int | None = None
    most_attempts: int | None = None
    # Readings of each meter must arrive after the notice, for the day on which it went.
    followed_by_meter_data: bool = False


@dataclass(frozen=True)
class Switching:
    """How a facility moves between those of a sponsor's programs that name the same `family`."""

    family: str
    minimum_stay_days: int
    notice_days: int
    # The facility fields that together name an account, which is in one program at a time whatever its meters.
    identity: tuple[str, ...] = ()


@dataclass(frozen=True)
class Workflow:
    """The functions are given the program's parameters."""

    # The IOU of the facility's zone, its ESP, or the ISO. The operator stands in where the program has none.
    reviewers: tuple[str, ...] = (Role.IOU,)
    review_guidance: str = "Check that the customer, its meters and its zone are right, and that it has consented."
    # Besides confirming or returning, a reviewer may hold an enrolment or dispute it. Either stops the silence.
    holds_and_disputes: bool = False
    silence_business_days: Callable[[Any], int] | None = None
    notice_test: NoticeTest | None = NoticeTest()
    # The business days of readings that each meter needs, and how many calendar days back they may lie.
    history: Callable[[Any], tuple[int, int]] | None = None
    # Who, besides the operator and the aggregator, may end a facility's agreement.
    ended_by: tuple[str, ...] = ()
    switching: Switching | None = None
    # Called as (earlier, fields, day) when a cleared facility's fields are to change from `day`. `earlier` holds
    # the (first day, fields) of its periods so far, in order. It raises a refusal if the rules forbid the change.
    check_change: Callable[[Sequence[tuple[date, Any]], Any, date], None] | None = None
