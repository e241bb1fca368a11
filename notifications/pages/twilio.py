"""The routes that Twilio calls. Each checks its signature over the public address, not the one behind a proxy."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseForbidden
from django.shortcuts import get_object_or_404
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from twilio.request_validator import RequestValidator
from twilio.twiml.messaging_response import MessagingResponse
from twilio.twiml.voice_response import VoiceResponse

from drp.common.clock import wall_now
from notifications.channels import call, twilio_answers
from notifications.contacts.opt_outs import take_keyword
from notifications.delivery import carrier_reports
from notifications.delivery.contact_flags import write_flags
from notifications.models import Channel, Delivery, NoticeSetup
from notifications.notices.acknowledgements import NO_LONGER_A_CONTACT, REPLACED, acknowledge_delivery
from notifications.notices.envelopes import envelope_of
from notifications.notices.replies import take_reply
from registration.access import View, public

_UNSIGNED = "The request does not carry Twilio's signature."


def _from_twilio(view: Callable[..., HttpResponse]) -> View:
    return public("Twilio signs each request with the program's auth token.")(csrf_exempt(require_POST(view)))


def _is_signed(request: HttpRequest, setup: NoticeSetup) -> bool:
    signature = request.headers.get("X-Twilio-Signature", "")
    if not (signature and signature.isascii() and setup.twilio_token):
        return False
    url = settings.PUBLIC_URL + request.get_full_path()
    return bool(RequestValidator(setup.twilio_token).validate(url, request.POST, signature))


def _xml(document: object) -> HttpResponse:
    return HttpResponse(str(document), content_type="text/xml; charset=utf-8")


@_from_twilio
def status(request: HttpRequest, attempt: int, token: str) -> HttpResponse:
    sent = Delivery.unscoped.filter(channel__in=(Channel.TEXT, Channel.CALL)).select_related("program")
    delivery = get_object_or_404(sent, token=token)
    if not (_is_signed(request, NoticeSetup.current(delivery.program)) and 1 <= attempt <= delivery.attempt_count):
        return HttpResponseForbidden(_UNSIGNED)
    said = {name: value.replace("\0", "") for name, value in request.POST.dict().items()}
    sid, state = (
        said.get("MessageSid") or said.get("CallSid", ""),
        said.get("MessageStatus") or said.get("CallStatus", ""),
    )
    details = (said.get(name, "") for name in ("ErrorCode", "AnsweredBy", "CallDuration"))
    if answer := twilio_answers.reported(sid[:34], state, *details):
        report = carrier_reports.CarrierReport(delivery.pk, attempt, answer, wall_now(), is_callback=True)
        write_flags(carrier_reports.record([report]).flags)
    return HttpResponse(status=204)


@_from_twilio
def keys(request: HttpRequest, token: str) -> HttpResponse:
    calls = Delivery.unscoped.filter(channel=Channel.CALL).select_related("notice").defer("notice__facts")
    delivery = get_object_or_404(calls, token=token)
    setup = NoticeSetup.current(delivery.program)
    if not _is_signed(request, setup):
        return HttpResponseForbidden(_UNSIGNED)
    if (request.POST.get("Digits") != call.ACKNOWLEDGE_KEY or delivery.notice.is_news) and not delivery.is_revoked:
        return _xml(call.twiml(envelope_of(delivery, setup, delivery.sent_at or wall_now())))
    response = VoiceResponse()
    if acknowledge_delivery(delivery, "key press"):
        replaced = f" {REPLACED}" if delivery.notice.replaced_at else ""
        test = "This was only a test. " if delivery.notice.rehearsal_id else ""
        response.say(f"{test}Thank you. The notice is acknowledged.{replaced} Goodbye.")
    else:
        response.say(f"{NO_LONGER_A_CONTACT} Goodbye.")
    return _xml(response)


@_from_twilio
def reply(request: HttpRequest) -> HttpResponse:
    """Several programs may share a number, which has only one address for its incoming texts."""
    said = {name: request.POST.get(name, "").replace("\0", "") for name in ("AccountSid", "To", "From", "Body")}
    setups = NoticeSetup.unscoped.filter(twilio_account=said["AccountSid"], twilio_number=said["To"])
    programs = [setup.program_id for setup in setups.exclude(twilio_account="") if _is_signed(request, setup)]
    if not programs:
        return HttpResponseForbidden(_UNSIGNED)
    response = MessagingResponse()
    is_keyword = take_keyword(programs, said["From"], said["Body"], request.POST.get("OptOutType", ""))
    if not is_keyword and (answer := take_reply(programs, said["From"], said["Body"])):
        response.message(answer)
    return _xml(response)
