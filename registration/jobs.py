from registration.clock_jobs import Job
from registration.enrolling.reviews import accept_silences
from registration.forms.once import forget_old_forms

JOBS = [
    Job("accept-silent-reviews", accept_silences, 60, "batch", 15),
    Job("forget-old-forms", forget_old_forms, 60, "batch", 95, redone=True),
]
