"""Keeping a result for its owner, handing it over, and removing it."""

import io
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.utils import timezone

from drp.common.downloads import attachment
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.background.work import Result, work_of
from registration.models import BackgroundRequest, Program, ResultChunk

Status = BackgroundRequest.Status
KEPT = timedelta(hours=24)
MOST_BYTES = 2**30
# Of one member's finished requests. Beyond either, the oldest go.
MOST_KEPT = 30
MOST_KEPT_BYTES = 2 * MOST_BYTES
CHUNK_BYTES = 4 * 2**20


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise Refusal(
            "too-large",
            f"The result would be larger than {MOST_BYTES / 2**20:,.0f} MiB, which is the most that is kept. "
            "The drp command and the API's direct downloads have no such limit.",
        )


def store_result(request: BackgroundRequest, result: Result) -> None:
    with io.BytesIO(result.content) if isinstance(result.content, bytes) else result.content as stream:
        size = stream.seek(0, io.SEEK_END)
        check_size(size)
        stream.seek(0)
        stored = {"result_name": result.name, "result_type": result.content_type, "result_bytes": size}
        with transaction.atomic():
            if _finish(request, status=Status.DONE, percent=100, **stored):
                for position, data in enumerate(iter(partial(stream.read, CHUNK_BYTES), b"")):
                    ResultChunk.unscoped.create(request_id=request.pk, position=position, data=data)
    _remove_oldest(request)


def store_refusal(request: BackgroundRequest, refusal: Refusal) -> None:
    # A refusal may repeat what was typed, and Postgres keeps no NUL.
    _finish(request, status=Status.FAILED, refusal_code=refusal.code, refusal_message=refusal.message.replace("\0", ""))
    _remove_oldest(request)


def _finish(request: BackgroundRequest, **outcome: Any) -> bool:
    """False if the request has gone meanwhile, as it does with its member."""
    now = timezone.now()
    return bool(
        BackgroundRequest.unscoped.filter(pk=request.pk).update(**outcome, finished_at=now, expires_at=now + KEPT)
    )


def refusal_of(request: BackgroundRequest) -> Refusal | None:
    return Refusal(request.refusal_code, request.refusal_message) if request.status == Status.FAILED else None


def _pieces(actor: Actor, request: BackgroundRequest) -> Iterator[bytes]:
    if refusal := refusal_of(request):
        raise refusal
    if not request.is_finished:
        raise Refusal("wrong-status", "There is no result yet. Wait until the request is done.")
    work_of(request).check(actor)
    chunks = ResultChunk.unscoped.filter(request=request).values_list("data", flat=True)
    return (bytes(chunks.get(position=at)) for at, _ in enumerate(range(0, request.result_bytes, CHUNK_BYTES)))


def read_result(actor: Actor, request: BackgroundRequest) -> bytes:
    """The result, if the actor may still have it. If the work was refused, this raises that refusal."""
    return b"".join(_pieces(actor, request))


def download_result(actor: Actor, request: BackgroundRequest) -> HttpResponseBase:
    """The same, as a file."""
    content = _pieces(actor, request) if request.result_bytes > CHUNK_BYTES else read_result(actor, request)
    response = attachment(request.result_name, content, request.result_type)
    response["Content-Length"] = request.result_bytes
    return response


def _remove_oldest(request: BackgroundRequest) -> None:
    finished = BackgroundRequest.unscoped.filter(membership=request.membership_id).exclude(finished_at=None)
    total, surplus = 0, []
    for count, (pk, size) in enumerate(finished.order_by("-finished_at").values_list("pk", "result_bytes"), 1):
        total += size
        if count > MOST_KEPT or total > MOST_KEPT_BYTES:
            surplus.append(pk)
    remove(finished.filter(pk__in=surplus))


def remove_expired(program: Program) -> None:
    remove(BackgroundRequest.of(program).filter(expires_at__lte=timezone.now()))


@transaction.atomic
def remove(requests: QuerySet[BackgroundRequest]) -> int:
    """How many went. They are locked first, so that none goes that a worker has just taken out of the selection."""
    locked = list(requests.select_for_update().order_by("pk").values_list("pk", flat=True))
    BackgroundRequest.unscoped.filter(pk__in=locked).delete()
    return len(locked)
