from drp.rehearsals.planning import JOB
from drp.rehearsals.running import due_rehearsals, run_rehearsals
from registration.clock_jobs import Job, programs_of

# Not on the notices' queue, where starting a large one would hold up a real event.
JOBS = [Job(JOB, run_rehearsals, 5, "requests", 28, follows_clock=False, due=lambda: programs_of(due_rehearsals()))]
