"""A request that is sent again under the same Idempotency-Key gets its first answer, and changes nothing."""

import hashlib
import json
from collections.abc import Callable
from contextlib import nullcontext
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import Http404, HttpRequest
from django.utils import timezone

from drp.api.models import KeptAnswer, Token
from drp.common.refusals import Refusal
from drp.common.turns import turn_at
from registration.models import Program

HEADER = "Idempotency-Key"
KEPT_DAYS = 7
MOST_CHARACTERS = 255


def once(
    request: HttpRequest, token: Token, document: Any, perform: Callable[[], Any], *, is_slow: bool = False
) -> tuple[Any, bool]:
    """Run a request once for its key. Returns the response and whether it is a repeat. A refusal frees the key.

    The answer is committed with the change, unless the work `is_slow`: that must not hold the program's lock.
    """
    key = request.headers[HEADER]
    if not (0 < len(key) <= MOST_CHARACTERS and key.isascii() and key.isprintable()):
        raise Refusal("bad-request", f"An {HEADER} has 1 to {MOST_CHARACTERS} ASCII characters.")
    asked = json.dumps([request.path, document], sort_keys=True, default=_as_text)
    fingerprint = hashlib.sha256(asked.encode()).hexdigest()
    with turn_at("idempotency-key", f"{token.membership_id} {key}"), nullcontext() if is_slow else transaction.atomic():
        kept, is_new = KeptAnswer.unscoped.get_or_create(
            program_id=token.program_id, membership=token.membership, key=key, defaults={"fingerprint": fingerprint}
        )
        if kept.fingerprint != fingerprint:
            raise Refusal("idempotency-key-reused", f"That {HEADER} was used for a different request. Use a new one.")
        if is_new:
            try:
                kept.body = json.dumps(perform())
            except (Refusal, Http404):
                if is_slow:
                    kept.delete()
                raise
            kept.save(update_fields=["body"])
    if not kept.body:
        raise Refusal(
            "duplicate",
            "That request's answer is lost. See whether it was done before you use a new key.",
        )
    return json.loads(kept.body), not is_new


def _as_text(value: Any) -> str:
    if not isinstance(value, UploadedFile):
        return str(value)
    digest = hashlib.file_digest(value.open(), "sha256").hexdigest()
    value.seek(0)
    return f"{value.name} {digest}"


def forget_old_answers(program: Program) -> None:
    KeptAnswer.of(program).filter(created_at__lt=timezone.now() - timedelta(days=KEPT_DAYS)).delete()
