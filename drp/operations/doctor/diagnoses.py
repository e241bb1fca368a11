"""What a check has to say."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Diagnosis:
    """A fault keeps work from being done, or is unsafe. A warning may be meant."""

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
