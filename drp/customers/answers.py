"""A customer acknowledges a call, or says that it cannot take part. It answers only for its own facilities."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from drp.common.hours import hour_ending
from drp.common.refusals import Refusal
from drp.customers.calls import Call, calls_of
from markets.orders.submission import give_order
from markets.rulebook import market_rules
from notifications.models import Notice, SiteAcknowledgement
from notifications.notices import acknowledgements, opt_outs
from notifications.party_alerts import alert_party
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.locking import all_or_nothing, locked
from registration.models import Customer
from registration.roles import Role

# The order of a rulebook in which an opt-out bears on money.
OPT_OUT_ORDER = "opt-out"


def calls_named(actor: Actor, facility_ids: Collection[int], start_at: datetime, end_at: datetime) -> list[Call]:
    """The calls that the customer saw, or a refusal if any has changed since."""
    actor.require_orders(Role.CUSTOMER, to="answer a customer's call")
    if not facility_ids:
        raise Refusal("bad-field", "Choose at least one facility.")
    standing = calls_of(actor.program, Customer.visible_to(actor).get())
    same = (each for each in standing if (each.status, each.start_at, each.end_at) == ("called", start_at, end_at))
    calls = [each for each in same if each.facility.pk in facility_ids]
    if len(calls) < len(set(facility_ids)):
        raise Refusal("changed", "That call has ended, moved or been cancelled, so nothing was changed. Look again.")
    if unsent := [each for each in calls if not each.notice_ids]:
        raise Refusal("not-eligible", f"No notice asks for an answer from {unsent[0].facility}.")
    return calls


def acknowledge(actor: Actor, facility_ids: Collection[int], start_at: datetime, end_at: datetime) -> None:
    """It takes back an opt-out, unless that was an order."""
    with locked(actor.program) as now:
        calls = calls_named(actor, facility_ids, start_at, end_at)
        if final := [each for each in calls if each.is_final]:
            raise Refusal("not-eligible", f"{final[0].facility} has opted out of this event, and cannot opt back in.")
        by = _name(actor)
        given = {"program": actor.program, "given_at": now, "given_by": by, "via": actor.via}
        for notice, ids in _by_notice(actor, calls):
            if notice.opt_outs.filter(facility__in=ids).exists():
                opt_outs.opt_in(actor, notice, ids, by=by, for_site=True)
            done = notice.site_acknowledgements.filter(facility__in=ids).values_list("facility", flat=True)
            if fresh := sorted(set(ids) - set(done)):
                rows = (SiteAcknowledgement(**given, notice=notice, facility_id=pk) for pk in fresh)
                SiteAcknowledgement.unscoped.bulk_create(rows)
                after = {"by": by, "facilities": fresh}
                audit.record(actor, "acknowledge-for-site", notice, after=after, concerns=actor.party.aggregator)
            if _is_own_aggregator(actor):
                acknowledgements.acknowledge(replace(actor, participant=notice.recipient), notice)


def _is_own_aggregator(actor: Actor) -> bool:
    """Then nobody else owes an answer to the notice."""
    return bool(actor.party.aggregator and actor.party.aggregator.is_direct)


def is_opt_out_final(actor: Actor) -> bool:
    """Only an aggregator may give the rulebook's order, so a customer's word is one only where it is its own."""
    return _is_own_aggregator(actor) and market_rules(actor.program).action(OPT_OUT_ORDER) is not None


def opt_out(actor: Actor, facility_ids: Collection[int], start_at: datetime, end_at: datetime) -> None:
    program = actor.program
    with locked(program), all_or_nothing():
        calls = calls_named(actor, facility_ids, start_at, end_at)
        for notice, ids in _by_notice(actor, calls):
            opt_outs.opt_out(actor, notice, ids, by=_name(actor), for_site=True)
            if not _is_own_aggregator(actor):
                _tell_aggregator(actor, notice)
        day, first_hour = hour_ending(start_at, program.zone)
        for call in (each for each in calls if is_opt_out_final(actor) and not each.is_final):
            fields = {"facility": call.facility.name, "day": day, "first_hour": first_hour}
            give_order(Actor(program, actor.party.aggregator, "customer"), OPT_OUT_ORDER, fields)


def _tell_aggregator(actor: Actor, notice: Notice) -> None:
    """Once for each notice, however many customers follow."""
    remark = f"{actor.party} cannot take part in the call of {notice}. That notice's page lists all who say so."
    page = page_url(actor.program, "notice", notice.pk)
    alert_party(actor.program, notice.recipient, f"customers out of {notice.pk}", remark, page)


def _name(actor: Actor) -> str:
    return actor.user.username if actor.user else actor.party.name


def _by_notice(actor: Actor, calls: Sequence[Call]) -> list[tuple[Notice, list[int]]]:
    named = defaultdict(list)
    for call in calls:
        for pk in call.notice_ids:
            named[pk].append(call.facility.pk)
    notices = Notice.of(actor.program).filter(pk__in=named).defer("facts").order_by("pk")
    return [(notice, named[notice.pk]) for notice in notices]
