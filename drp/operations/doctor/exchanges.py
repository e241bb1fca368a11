"""The other systems that drp works with: meter agents, scheduling systems and the sign-in provider."""

from collections.abc import Iterator

from django.conf import settings

from drp.common.refusals import Refusal
from drp.operations.doctor.diagnoses import Diagnosis, fault, ok
from markets.models import Trade
from metering.exchange import sftp
from metering.exchange.locations import Unreachable
from metering.models import Endpoint
from registration.accounts import openid
from registration.models import Program


def check_endpoints(program: Program) -> Iterator[Diagnosis]:
    for endpoint in Endpoint.of(program).select_related("program").order_by("name"):
        if problem := _sftp_problem(endpoint) if endpoint.kind == Endpoint.Kind.SFTP else endpoint.problem:
            remedy = "Mend it at that server or folder, or correct the endpoint under Meter data."
            yield fault(program.slug, f"The endpoint {endpoint.name!r} fails. {problem}", remedy)
        else:
            yield ok(program.slug, f"The endpoint {endpoint.name!r} has no fault.")


def _sftp_problem(endpoint: Endpoint) -> str:
    try:
        with sftp.open_server(endpoint) as server:
            server.files()
    except (Unreachable, Refusal) as error:
        return str(error)
    # Only a real post shows that the folder can be written to.
    return endpoint.problem if endpoint.aggregator_id else ""


def check_trades(program: Program) -> Iterator[Diagnosis]:
    """Judged by the last attempt, since the only way to try a scheduling system is to send it a trade."""
    stuck = Trade.of(program).filter(status=Trade.Status.PENDING, attempt_count__gt=0).exclude(answer="")
    if trade := stuck.order_by("pk").last():
        message = f"Trades that have not reached the scheduling system: {stuck.count():,}. {trade.answer}"
        yield fault(program.slug, message, "Mend that system, or correct its set-up on the Trades page.")


def check_single_sign_on() -> Iterator[Diagnosis]:
    if not settings.OIDC_ISSUER:
        return
    if trouble := openid.trouble():
        remedy = "Set DRP_OIDC_ISSUER to exactly the issuer that the provider states, and let this machine reach it."
        yield fault("Single sign-on", f"{settings.OIDC_ISSUER} does not answer as that provider. {trouble}", remedy)
    else:
        yield ok("Single sign-on", f"{settings.OIDC_ISSUER} answers.")
