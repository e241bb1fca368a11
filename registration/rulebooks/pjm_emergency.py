"""PJM's emergency load response."""

from registration import holidays
from registration.rulebook import Rulebook
from registration.rulebooks._pjm import WORKFLOW, Facility, Rules

RULEBOOK = Rulebook(
    name="pjm-emergency",
    title="PJM emergency load response",
    time_zone="America/New_York",
    holidays=holidays.nerc,
    parameters=Rules,
    facility_fields=Facility,
    workflow=WORKFLOW,
)
