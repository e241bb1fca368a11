"""The days that an enrolment may ask for."""

from datetime import date

from drp.common.refusals import Refusal
from registration.effects import day_in_words, past_the_end
from registration.models import Enrolment, Program


def check_period(program: Program, first: date, last: date | None, changes: Enrolment | None) -> None:
    """Refuse a period with no day of the program in it, and a change that would outlast an ending."""
    if first > program.last_date:
        raise Refusal(
            "bad-field", f"The period starts on {first}, after the program's last day, which is {program.last_date}."
        )
    if last and last < program.first_date:
        raise Refusal(
            "bad-field", f"The period ends on {last}, before the program's first day, which is {program.first_date}."
        )
    ended = changes and changes.ended_date
    if ended and (last or date.max) > ended:
        raise Refusal(
            "wrong-status",
            f"The enrolment of {changes} was ended after {ended}, and a change cannot run past that day. "
            "Only a new enrolment, with the customer's consent, brings it back.",
        )


def outside_the_program(program: Program, first: date, last: date | None) -> list[str]:
    """Warnings of the ends of a period that lie outside the program's dates."""
    early = f"{day_in_words(first)} is before the program's first day, so nothing counts until "
    return [f"{early}{day_in_words(program.first_date)}."] * (first < program.first_date) + past_the_end(program, last)
