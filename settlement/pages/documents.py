"""Pages that show a document which a worker builds, or download it."""

import json
from typing import Any

from django.http import HttpRequest, HttpResponseRedirect

from drp.common.forms import with_rule
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.background.redirects import address_without, ask_and_follow, result_or_redirect
from settlement.background_work import DocumentWork
from settlement.downloads import FORMATS


def download_asked(request: HttpRequest, actor: Actor, work: DocumentWork) -> HttpResponseRedirect | None:
    """The way to the file, if the address asks for one."""
    if (ending := request.GET.get("download", "")) not in FORMATS:
        return None
    as_file = work.model_copy(update={"format": ending})
    return ask_and_follow(request, actor, as_file, address_without(request, "download"))


def document_or_redirect(
    request: HttpRequest, actor: Actor, work: DocumentWork
) -> dict[str, Any] | HttpResponseRedirect:
    """A page's context, with its `document` or the `refusal` of it. Until there is either, where to wait."""
    try:
        found = download_asked(request, actor, work) or result_or_redirect(request, actor, work)
    except Refusal as refusal:
        return {"refusal": with_rule(refusal)}
    return {"document": json.loads(found)} if isinstance(found, bytes) else found
