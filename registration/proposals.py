"""The changes to a program that may need a second user."""

from registration.approvals.controls import ControlsChange

KINDS = [ControlsChange]
