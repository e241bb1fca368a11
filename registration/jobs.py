from django.utils import timezone

from registration.approvals.deciding import UNPRICED, price_pending
from registration.approvals.proposing import PRICING_JOB
from registration.background.results import remove_expired
from registration.background.running import JOB, run_next_request
from registration.clock_jobs import Job, program_time, programs_of
from registration.enrolling.reviews import accept_silences
from registration.forms.once import forget_old_forms
from registration.models import Approval, BackgroundRequest, EnrolmentRequest, Program, Review


def _with_silences() -> set[int]:
    waiting = Review.unscoped.filter(
        decision=Review.Decision.WAITING, request__status=EnrolmentRequest.Status.SUBMITTED
    )
    return programs_of(waiting.filter(silence_at__lte=program_time()))


def _first_program() -> list[int]:
    """For work that belongs to no program, and needs doing once."""
    return list(Program.unscoped.order_by("pk").values_list("pk", flat=True)[:1])


def _with_requests() -> set[int]:
    return programs_of(BackgroundRequest.unscoped.filter(status__in=BackgroundRequest.UNFINISHED))


def _with_expired_requests() -> set[int]:
    return programs_of(BackgroundRequest.unscoped.filter(expires_at__lte=timezone.now()))


def _with_unpriced() -> set[int]:
    return programs_of(Approval.unscoped.filter(UNPRICED))


JOBS = [
    Job("accept-silent-reviews", accept_silences, 60, "batch", 15, due=_with_silences),
    Job(PRICING_JOB, price_pending, 60, "settlements", 70, follows_clock=False, due=_with_unpriced),
    Job("forget-old-forms", forget_old_forms, 60, "batch", 95, redone=True, due=_first_program),
    Job("remove-expired-requests", remove_expired, 60, "batch", 96, follows_clock=False, due=_with_expired_requests),
    Job(JOB, run_next_request, 5, "requests", 97, follows_clock=False, at_once=2, due=_with_requests),
]
