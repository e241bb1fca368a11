"""Log records as lines of JSON or of text, with no secret in either."""

import json
import logging
from collections.abc import Mapping
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType
from typing import Any

from drp.operations.redaction import redacted

# The request or task in hand. Its fields go into every line that is logged meanwhile.
work_in_hand: ContextVar[Mapping[str, Any]] = ContextVar("work_in_hand", default=MappingProxyType({}))


class JsonFormatter(logging.Formatter):
    """A caller adds fields of its own with `extra={"fields": {...}}`."""

    def fields(self, record: logging.LogRecord) -> dict[str, Any]:
        fields = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "pid": record.process,
            **work_in_hand.get(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            fields["exception"] = self.formatException(record.exc_info)
        return {name: redacted(value) if isinstance(value, str) else value for name, value in fields.items()}

    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self.fields(record), default=str)


class TextFormatter(JsonFormatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        line = "{at} {level} {logger}: {message}".format_map(fields)
        return f"{line}\n{fields['exception']}" if "exception" in fields else line


class NoTicks(logging.Filter):
    """Drops the line that beat logs for each job that it schedules, several times a second."""

    def filter(self, record: logging.LogRecord) -> bool:
        return not (record.name == "celery.beat" and str(record.msg).startswith("Scheduler: Sending"))
