"""Whether the carriers' pace lets a program reach everyone within its notice period."""

from datetime import timedelta

from drp.operations.doctor.diagnoses import Diagnosis, ok, warning
from markets.rulebook import market_rules
from notifications.delivery.estimates import reach_of_everyone
from registration.models import Program

_REMEDY = (
    "Have the carrier raise its limit, and enter that on the Channels page or, for mail, in DRP_EMAIL_PER_MINUTE and "
    "DRP_EMAIL_PER_DAY. Or move sites' contacts to another channel."
)


def check_pace(program: Program) -> Diagnosis:
    day = min(max(program.today(), program.first_date), program.last_date)
    minutes = market_rules(program).notice_minutes(program, day)
    reach = reach_of_everyone(program, timedelta(minutes=minutes) if minutes else None)
    remedy = "The Channels page says what stops each." if reach.stopped else _REMEDY
    return warning(program.slug, reach.sentence, remedy) if reach.is_too_slow else ok(program.slug, reach.sentence)
