"""The two ways to the scheduling system. Asking again is harmless, and is also how a late answer is learned."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings

from drp.common.refusals import Refusal
from drp.common.spreadsheets import csv_lines
from drp.common.tables.encodings import opening
from markets.models import Trade
from markets.models.trades import TradeSetup
from markets.trades import schedules
from notifications.channels import signed_posts
from registration.models import Program

Status = Trade.Status
_VERDICTS = (Status.REJECTED, Status.ACCEPTED)


@dataclass(frozen=True)
class SchedulingResponse:
    """`pending` means that the trade did not get there, or that we cannot tell."""

    status: str
    answer: str


def over_http(setup: TradeSetup, trade: Trade) -> SchedulingResponse:
    body = schedules.document(setup.program, trade)
    try:
        reply = signed_posts.post(setup.url, setup.secret, body["id"], body)
    except (Refusal, signed_posts.NotSent, signed_posts.NoAnswer) as error:
        return SchedulingResponse(Status.PENDING, str(error))
    status, reason = _verdict(reply.body)
    answer = reason or f"HTTP {reply.status}"
    if reply.status in (400, 422):
        return SchedulingResponse(Status.REJECTED, answer)
    # 409 is how many systems say that they have this id already.
    if 200 <= reply.status < 300 or reply.status == 409:
        return SchedulingResponse(status if status in _VERDICTS else Status.SENT, answer)
    return SchedulingResponse(Status.PENDING, f"HTTP {reply.status}")


def _verdict(body: bytes) -> tuple[str, str]:
    try:
        said = json.loads(body)
        return str(said.get("status")).strip().lower(), str(said.get("reason") or "")
    except (ValueError, AttributeError, RecursionError):
        return "", ""


def folder_of(program: Program) -> Path:
    """The installation chooses the folder, so that no tenant can write elsewhere on the machine."""
    return settings.TRADE_FOLDER / program.slug


def as_file(setup: TradeSetup, trade: Trade) -> SchedulingResponse:
    """Writes outbox/ID.csv once, and looks for answers/ID.accepted or answers/ID.rejected."""
    try:
        folder = folder_of(setup.program)
        for verdict in _VERDICTS:
            if (path := folder / "answers" / f"{trade.reference}.{verdict}").is_file():
                with path.open("rb") as file:
                    return SchedulingResponse(verdict, opening(file)[: signed_posts.MOST_ANSWER_BYTES])
        if trade.status == Status.PENDING:
            _write(folder, setup.program, trade)
    except (Refusal, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else error.message
        return SchedulingResponse(Status.PENDING, f"The folder cannot be used: {cause}")
    return SchedulingResponse(Status.SENT, "Written to the outbox.")


def _write(folder: Path, program: Program, trade: Trade) -> None:
    """The file appears whole or not at all."""
    for name in ("outbox", "answers"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    draft = folder / f"{trade.reference}.{os.getpid()}.part"
    with draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(csv_lines(schedules.LEG_COLUMNS, schedules.leg_rows(program, trade)))
        file.flush()
        os.fsync(file)
    draft.replace(folder / "outbox" / f"{trade.reference}.csv")
