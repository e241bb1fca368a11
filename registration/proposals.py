"""The changes to a program that may need a second user."""

from registration.approvals.controls import ControlsChange
from registration.programs.calendar_proposals import EndChange, HolidayChange, RulesCancellation, RulesChange

KINDS = [ControlsChange, RulesChange, RulesCancellation, HolidayChange, EndChange]
