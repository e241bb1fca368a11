"""A request that is sent again under the same Idempotency-Key gets its first answer, and changes nothing."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone

from drp.api.models import KeptAnswer, Token
from drp.common.refusals import Refusal
from registration.models import Program

HEADER = "Idempotency-Key"
KEPT_DAYS = 7
MOST_CHARACTERS = 255


def once(request: HttpRequest, token: Token, document: Any, perform: Callable[[], Any]) -> tuple[Any, bool]:
    """The answer, and whether it is a repeat. A refusal leaves the key unused."""
    key = request.headers[HEADER]
    if not (0 < len(key) <= MOST_CHARACTERS and key.isascii() and key.isprintable()):
        raise Refusal("bad-request", f"An {HEADER} has 1 to {MOST_CHARACTERS} ASCII characters.")
    asked = json.dumps([request.path, document], sort_keys=True, default=str)
    fingerprint = hashlib.sha256(asked.encode()).hexdigest()
    with transaction.atomic():
        # A twin that is still under way holds the key's index entry, so this waits for its outcome.
        kept, is_new = KeptAnswer.unscoped.get_or_create(
            program_id=token.program_id, membership=token.membership, key=key, defaults={"fingerprint": fingerprint}
        )
        if kept.fingerprint != fingerprint:
            raise Refusal("idempotency-key-reused", f"That {HEADER} was used for a different request. Use a new one.")
        if is_new:
            kept.body = json.dumps(perform())
            kept.save(update_fields=["body"])
    if not kept.body:
        raise Refusal("duplicate", "That request was carried out, but its answer can no longer be read.")
    return json.loads(kept.body), not is_new


def forget_old_answers(program: Program) -> None:
    KeptAnswer.of(program).filter(created_at__lt=timezone.now() - timedelta(days=KEPT_DAYS)).delete()
