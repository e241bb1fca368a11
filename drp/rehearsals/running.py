"""Starting and finishing rehearsals. What grows with the sites is done outside the program's lock."""

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from drp.common.prepared import insert_values
from drp.common.table_statistics import TableStatistics
from drp.openadr.events import real_events
from drp.openadr.models import Client, RehearsedClient
from drp.openadr.rehearsals import follow_afresh
from drp.rehearsals.audience import Audience
from drp.rehearsals.readiness import GAVE_WAY, last_request
from notifications.delivery import queue
from notifications.delivery.rehearsals import call_off
from notifications.models import Contact, Delivery, Rehearsal, RehearsedSite
from notifications.notices.issuing import alert_operator, issue_notices
from notifications.notices.kinds import Kind
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.clock_jobs import ask_for, program_time
from registration.locking import locked
from registration.models import Program

Status = Rehearsal.Status


def due_rehearsals() -> QuerySet[Rehearsal]:
    starting = Q(status=Status.PLANNED, start_at__lte=program_time())
    return Rehearsal.unscoped.filter(starting | Q(status=Status.RUNNING, end_at__lte=program_time()))


def run_rehearsals(program: Program) -> None:
    for rehearsal in due_rehearsals().filter(program=program).order_by("start_at"):
        rehearsal.program = program
        if rehearsal.status == Status.RUNNING:
            _finish(rehearsal)
        elif rehearsal.end_at > program.now():
            _start(rehearsal)
            # A real notice with a later id may have been followed meanwhile.
            follow_afresh(Client.of(program).filter(takes_rehearsals=True))
        else:
            _close(rehearsal, Status.MISSED, f"{rehearsal} sent nothing, since no worker ran before its end.")


@transaction.atomic
def _start(rehearsal: Rehearsal) -> None:
    program, audience = rehearsal.program, Audience(rehearsal)
    # Answers are timed from here, and not from when a busy worker should have come.
    rehearsal.start_at = program.now()
    contents, own = audience.contents(), (program.pk, rehearsal.pk)
    sites = ((*own, site.enrolment) for site in audience.sites)
    insert_values(RehearsedSite, ("program_id", "rehearsal_id", "enrolment_id"), sites)
    RehearsedClient.unscoped.bulk_create(
        (
            RehearsedClient(program=program, rehearsal=rehearsal, client_id=pk, takes_part=takes_part)
            for pk, takes_part in audience.clients
        ),
        batch_size=2000,
    )
    TableStatistics().refresh()
    # This takes the program's lock only as it ends, so no real order waits while long notices are written.
    issue_notices(program, Kind.TEST, f"rehearsal {rehearsal.pk}", program.now(), contents, rehearsal=rehearsal)
    audit.record(Actor.system(program), "start-rehearsal", rehearsal)
    ask_for("send-notices", program)
    planned = Rehearsal.unscoped.filter(pk=rehearsal.pk, status=Status.PLANNED)
    if not planned.update(status=Status.RUNNING, start_at=rehearsal.start_at):
        # It was cancelled meanwhile.
        transaction.set_rollback(True)


def _finish(rehearsal: Rehearsal) -> None:
    """Each step commits alone and is safe to repeat, since an answer takes the program's lock before these rows'."""
    program = rehearsal.program
    rehearsal.notices.update(next_step_at=None)
    queue.stop_rehearsed(Delivery.unscoped.filter(notice__rehearsal=rehearsal).exclude(status=Delivery.Status.SENDING))
    rehearsed = RehearsedClient.unscoped.filter(rehearsal=rehearsal)
    own = Client.unscoped.filter(pk=OuterRef("client"))
    rehearsed.update(polled_at=Subquery(own.values(at=last_request(program, "used_at"))))
    real = real_events(OuterRef("aggregator"), rehearsal.start_at, rehearsal.end_at)
    was_called = Q(Exists(real), facility=None) | Exists(real.filter(targets__facility=OuterRef("facility")))
    rehearsed.filter(Exists(own.filter(was_called)), takes_part=True, answered_at=None).update(fault=GAVE_WAY)
    follow_afresh(Client.of(program).filter(takes_rehearsals=True))
    call_off(rehearsal, Contact.of(program), rehearsal.end_at, "ended")
    _close(rehearsal, Status.ENDED, f"{rehearsal} has ended, and its readiness report is ready.")


def _close(rehearsal: Rehearsal, status: str, remark: str) -> None:
    program = rehearsal.program
    with locked(program) as now:
        if Rehearsal.unscoped.filter(pk=rehearsal.pk, status=rehearsal.status).update(status=status):
            page = page_url(program, "rehearsal", rehearsal.pk)
            alert_operator(program, f"rehearsal {rehearsal.pk} over", now, remark, page, rehearsal=rehearsal.pk)
            audit.record(Actor.system(program), "finish-rehearsal", rehearsal, after={"status": status})
