"""Homes from one sheet to being cleared, each with two contacts; and a list of eligible accounts."""

from collections.abc import Callable

from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.programs import AGGREGATORS, actors_of, enrolled_program
from benchmarks.timing import expect, seconds_of
from drp.common.progress import unwatched
from drp.sign_up.eligible_accounts import load_list, read_list
from drp.sign_up.models import EligibleAccount
from drp.workflows.enrolment.batches import BatchStep, plan_all
from drp.workflows.enrolment.checks import pass_tested
from notifications.models import Contact, Delivery
from notifications.notices.acknowledgements import acknowledge_delivery
from registration.actors import Actor
from registration.enrolling import drafts, sheet
from registration.models import Customer, EnrolmentRequest, Participant
from registration.roles import Role

MOST_HOMES = 3000
_HEADER = "facility,customer,zone,meters,block,consent_date,consent_by,contact_email,contact_text,separate_customer"


def measure(homes: int, accounts: int) -> dict[str, tuple[float, int]]:
    """Each step's seconds and queries. The meters' history is waived."""
    program, steps = enrolled_program(AGGREGATORS), {}
    operator, aggregator = (actors_of(program, role)[0] for role in (Role.OPERATOR, Role.AGGREGATOR))
    iou = next(each for each in actors_of(program, Role.IOU) if "SCE1" in each.zones)

    def timed(name: str, work: Callable[[], object]) -> None:
        with CaptureQueriesContext(connection) as queries:
            steps[name] = seconds_of(work), len(queries)

    def batch(step: str, actor: Actor) -> None:
        work = BatchStep.of(plan_all(step, actor, None))
        timed(step, lambda: work.run(actor, unwatched))

    rows = (f"Home {n},Owner,SCE1,H{n},1-3,2026-06-01,Owner,h{n}@example.com,415 555 0123,yes" for n in range(homes))
    data = "\n".join([_HEADER, *rows]).encode()
    timed(
        "sheet",
        lambda: drafts.save_drafts(
            aggregator, [each.values for each in sheet.preview(aggregator, "homes.csv", data).lines]
        ),
    )
    Participant.of(program).filter(pk=aggregator.party.pk).update(email="desk@example.com")
    for step, actor in (("submit", aggregator), ("confirm", iou), ("test", aggregator)):
        batch(step, actor)
    acknowledge_delivery(Delivery.of(program).get(), "link")
    EnrolmentRequest.of(program).update(waiver="The meters are new.")
    timed("pass", lambda: pass_tested(program))
    batch("clear", operator)
    made = Customer.of(program).filter(name="Owner").count(), Contact.of(program).count()
    expect(made == (homes, 2 * homes), "a customer and two contacts for each home")
    listed = "\n".join(["account,meter,zone,name", *(f"{n + 1:010},U{n},SCE1,Owner {n}" for n in range(accounts))])
    timed("list", lambda: load_list(iou, "list.csv", read_list(iou, "list.csv", listed.encode())))
    expect(EligibleAccount.of(program).count() == accounts, "every account loaded")
    return steps
