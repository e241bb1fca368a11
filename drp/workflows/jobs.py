from drp.workflows.enrolment.checks import pass_tested
from drp.workflows.enrolment.reminders import remind_parties
from registration.clock_jobs import Job, programs_of
from registration.models import EnrolmentRequest

Status = EnrolmentRequest.Status


def _to_test() -> set[int]:
    return programs_of(EnrolmentRequest.unscoped.filter(status=Status.REVIEWED))


def _to_remind() -> set[int]:
    return programs_of(EnrolmentRequest.unscoped.filter(status__in=[*EnrolmentRequest.UNDER_WAY, Status.RETURNED]))


JOBS = [
    Job("pass-enrolment-tests", pass_tested, 60, "batch", 48, due=_to_test),
    Job("remind-of-enrolments", remind_parties, 300, "batch", 49, due=_to_remind),
]
