from drp.sign_up import following
from drp.sign_up.models import Application
from registration.clock_jobs import Job, programs_of


def _to_follow() -> set[int]:
    under_way = Application.unscoped.filter(status=Application.Status.ACCEPTED)
    moved = under_way.filter(following.CLEARED | following.DROPPED | following.UNTESTED)
    return programs_of(moved) | programs_of(following.owed_mail(Application.unscoped.all()))


def _to_review() -> set[int]:
    return programs_of(Application.unscoped.filter(status=Application.Status.WAITING))


JOBS = [
    Job("follow-applications", following.follow_applications, 30, "batch", 47, due=_to_follow),
    Job("remind-of-applications", following.remind_reviewers, 900, "batch", 49, due=_to_review),
]
