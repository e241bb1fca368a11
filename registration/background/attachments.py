"""A file that goes with a request, and is removed with it."""

import hashlib

from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.background.work import Work
from registration.models import BackgroundRequest, ResultChunk

# A result's pieces are numbered from 0.
POSITION = -1


def digest_of(data: bytes) -> str:
    """For a field of the work, so that two files make two requests."""
    return hashlib.sha256(data).hexdigest()


def attach(request: BackgroundRequest, data: bytes) -> None:
    ResultChunk.unscoped.create(request=request, position=POSITION, data=data)


def attachment_of(actor: Actor, work: Work) -> bytes:
    requests = BackgroundRequest.visible_to(actor).filter(kind=work.code, arguments=work.model_dump(mode="json"))
    if chunk := ResultChunk.unscoped.filter(request__in=requests, position=POSITION).first():
        return bytes(chunk.data)
    raise Refusal("wrong-status", "The file is no longer kept. Choose it again.")
