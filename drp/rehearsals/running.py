"""Starting and finishing rehearsals. What grows with the sites is done outside the program's lock."""

from collections import defaultdict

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
from notifications.delivery.routing import LAST_RANK, new_delivery
from notifications.models import Contact, Delivery, Notice, Rehearsal, RehearsedSite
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
    _call_off(rehearsal)
    _close(rehearsal, Status.ENDED, f"{rehearsal} has ended, and its readiness report is ready.")


def _call_off(rehearsal: Rehearsal) -> None:
    """A webhook that was posted it as a curtailment is posted the cancellation, if it ended sooner than that said."""
    program, hooks = rehearsal.program, defaultdict(list)
    posted = Delivery.unscoped.filter(notice__rehearsal=rehearsal, attempt_count__gt=0).values("contact")
    for contact in Contact.unscoped.filter(pk__in=posted, takes_rehearsals=True, removed_at=None).defer("secret"):
        hooks[contact.participant_id].append(contact)
    contents = {
        notice.recipient: content.model_copy(update={"cancelled": True, "does": content.does and "cancel"})
        for notice in rehearsal.notices.filter(recipient__in=hooks).select_related("recipient")
        if (content := notice.content).end_at and content.end_at > rehearsal.end_at
    }
    with locked(program) as now:
        notices = issue_notices(program, Kind.TEST, f"rehearsal {rehearsal.pk} ended", now, contents)
        Notice.unscoped.filter(pk__in=[notice.pk for notice in notices]).update(rank=LAST_RANK, next_step_at=None)
        Delivery.unscoped.bulk_create(
            (new_delivery(program, each, contact, now) for each in notices for contact in hooks[each.recipient_id]),
            batch_size=1000,
        )


def _close(rehearsal: Rehearsal, status: str, remark: str) -> None:
    program = rehearsal.program
    with locked(program) as now:
        if Rehearsal.unscoped.filter(pk=rehearsal.pk, status=rehearsal.status).update(status=status):
            page = page_url(program, "rehearsal", rehearsal.pk)
            alert_operator(program, f"rehearsal {rehearsal.pk} over", now, remark, page, rehearsal=rehearsal.pk)
            audit.record(Actor.system(program), "finish-rehearsal", rehearsal, after={"status": status})
