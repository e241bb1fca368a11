from datetime import timedelta

from drp.operations.doctor.going_live import check_going_live
from notifications.models import Rehearsal
from registration.approvals.approvers import approvers
from registration.approvals.controls import RECOMMENDED
from registration.models import Controls, Membership, Participant, User
from settlement.models import FinanceSettings


def undone(*programs):
    return [each.message for each in check_going_live(programs) if each.level != "ok"]


def test_an_empty_local_installation_is_not_ready(settings):
    settings.METRICS_TOKEN = ""
    assert undone() == [
        "The site does not insist on HTTPS.",
        "No monitor can read /metrics.",
        "There is no live program.",
    ]


def test_each_line_of_a_program_is_a_warning_until_it_is_done(live, settings):
    settings.PRODUCTION, settings.METRICS_TOKEN = True, "a token"
    program, (first, *others) = live.program, approvers(live.program)
    Membership.unscoped.filter(pk__in=[each.pk for each in others]).delete()
    assert [message.split(" ", 3)[:3] for message in undone(program)] == [
        ["One", "user", "can"],
        ["Some", "who", "can"],
        ["Invoices", "would", "have"],
        ["Its", "notices", "have"],
    ]

    Controls.unscoped.update_or_create(program=program, defaults=dict(RECOMMENDED))
    assert undone(program)[0].startswith("Fewer than two")
    first.pk, first.user = None, User.objects.create(username="second")
    first.save()
    User.objects.update(has_second_factor=True)
    Participant.of(program).update(address="1 Main Street")
    FinanceSettings.unscoped.create(program=program, sponsor_address="2 Main Street")
    at = program.now()
    Rehearsal.unscoped.create(program=program, status="ended", start_at=at - timedelta(hours=1), end_at=at)
    assert undone(program) == []

    live.wait(days=366)
    assert undone(program) == ["Its notices have not been rehearsed in the last year."]
