"""The news that registration gives. It cannot import this app, and finds the module by its name.

Each function is called under the program's lock.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from notifications.news.issuing import issue_news
from notifications.notices.news_items import CustomerLost, EnrolmentDecided, RulesChanged
from registration.access import page_url
from registration.effects import day_in_words
from registration.models import Enrolment, EnrolmentRequest, Participant, Program
from registration.roles import Role


def tell_of_decisions(program: Program, decided: Sequence[tuple[EnrolmentRequest, Any, str, str]]) -> None:
    """Each is a request, the decision, the role that made it, and the reason."""

    def item(request: EnrolmentRequest, decision: Any, role: str, reason: str) -> EnrolmentDecided:
        text = f"The enrolment of {request} is {decision}{role and f' by the {Role(role).noun}'}."
        return EnrolmentDecided(
            id=request.pk,
            text=f"{text} The reason: {reason}" if reason else text,
            facility=request.facility,
            decision=decision,
            reason=reason,
            enrolment=request.enrolment_id,
        )

    told = [(each[0].aggregator_id, item(*each), page_url(program, "enrolment", each[0].pk)) for each in decided]
    issue_news(program, told, list_page=page_url(program, "enrolments"))


def tell_of_loss(enrolment: Enrolment, last_date: date, reason: str) -> None:
    """It never says who has the customer now."""
    program, facility = enrolment.program, enrolment.facility_id
    text = f"You lose {enrolment} of {enrolment.customer} after {day_in_words(last_date)}. The reason: {reason}"
    item = CustomerLost(id=enrolment.pk, text=text, facility_id=facility, last_date=last_date, reason=reason)
    told = [(enrolment.aggregator_id, item, page_url(program, "facility", facility))]
    issue_news(program, told, list_page=page_url(program, "facilities"))


def tell_of_rules(program: Program, change: Any, pk: int, day: date, text: str, settings: Sequence[str]) -> None:
    """To every party that has not left, since they all read the rules."""
    item = RulesChanged(id=pk, text=text, change=change, day=day, settings=list(settings))
    parties = Participant.of(program).exclude(role=Role.OPERATOR).exclude(last_date__lt=program.today())
    rules = page_url(program, "rules")
    page = page_url(program, "holidays") if change.endswith("holiday") else rules
    issue_news(program, [(party, item, page) for party in parties.values_list("pk", flat=True)], list_page=rules)
