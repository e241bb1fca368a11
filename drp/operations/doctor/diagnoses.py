"""The result of one of the doctor's checks."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Diagnosis:
    """A check's result. A fault stops work or is unsafe, and a warning may be intended."""

    level: Literal["ok", "warning", "fault"]
    subject: str
    message: str
    remedy: str = ""


def ok(subject: str, message: str) -> Diagnosis:
    return Diagnosis("ok", subject, message)


def warning(subject: str, message: str, remedy: str) -> Diagnosis:
    return Diagnosis("warning", subject, message, remedy)


def fault(subject: str, message: str, remedy: str) -> Diagnosis:
    return Diagnosis("fault", subject, message, remedy)
