from drp.workflows.enrolment.checks import pass_tested
from drp.workflows.enrolment.reminders import remind_parties
from registration.clock_jobs import Job

JOBS = [
    Job("pass-enrolment-tests", pass_tested, 60, "batch", 48),
    Job("remind-of-enrolments", remind_parties, 300, "batch", 49),
]
