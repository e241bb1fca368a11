from registration.clock_jobs import Job
from registration.enrolling.reviews import accept_silences

JOBS = [Job("accept-silent-reviews", accept_silences, 60, "batch", 15)]
