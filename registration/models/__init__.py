from registration.models.approvals import Approval, Controls
from registration.models.audit import AuditEntry
from registration.models.background import BackgroundRequest, ResultChunk
from registration.models.customers import Customer
from registration.models.facilities import EnrolledMeter, Enrolment, Facility, Meter
from registration.models.forms import SentForm
from registration.models.jobs import JobRun, JobState
from registration.models.keys import ExternalId, FormerFacilityName, RenameRequest
from registration.models.pairs import OutsideEventDay, Pair
from registration.models.participants import (
    Attempts,
    EarlierTerms,
    FormerName,
    FormerUserName,
    Invitation,
    Membership,
    Participant,
    User,
)
from registration.models.programs import Holiday, Program, RuleChange, Sponsor
from registration.models.requests import EnrolmentRequest, Review
from registration.models.scoping import ALL, NONE, ProgramRecord

__all__ = [
    "ALL",
    "NONE",
    "Approval",
    "Attempts",
    "AuditEntry",
    "BackgroundRequest",
    "Controls",
    "Customer",
    "EarlierTerms",
    "EnrolledMeter",
    "Enrolment",
    "EnrolmentRequest",
    "ExternalId",
    "Facility",
    "FormerFacilityName",
    "FormerName",
    "FormerUserName",
    "Holiday",
    "Invitation",
    "JobRun",
    "JobState",
    "Membership",
    "Meter",
    "OutsideEventDay",
    "Pair",
    "Participant",
    "Program",
    "ProgramRecord",
    "RenameRequest",
    "ResultChunk",
    "Review",
    "RuleChange",
    "SentForm",
    "Sponsor",
    "User",
]
