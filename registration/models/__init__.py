from registration.models.audit import AuditEntry
from registration.models.facilities import EnrolledMeter, Enrolment, Facility, Meter
from registration.models.jobs import JobRun
from registration.models.participants import Membership, Participant, User
from registration.models.programs import Holiday, Program, RuleChange, Sponsor
from registration.models.scoping import ALL, NONE, ProgramRecord

__all__ = [
    "ALL",
    "NONE",
    "AuditEntry",
    "EnrolledMeter",
    "Enrolment",
    "Facility",
    "Holiday",
    "JobRun",
    "Membership",
    "Meter",
    "Participant",
    "Program",
    "ProgramRecord",
    "RuleChange",
    "Sponsor",
    "User",
]
