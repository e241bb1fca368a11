"""A small round in which the carriers keep their real pace, and Twilio loses some of its callbacks."""

import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count, product

from drp.drill.programs import DrillProgram
from drp.drill.results import RoundResult
from drp.drill.rounds import PATIENCE_SECONDS, Round, Rounds, address_of
from drp.drill.scenarios import DrillScenario, calm
from drp.embedded.locks import wait_until
from drp.operations import request_log
from notifications.channels.paces import MOST_RATE, set_pace
from notifications.contacts.changes import add_contact
from notifications.delivery.problems import MAIL_CHANNELS
from notifications.models import Channel, Contact, Delivery

CALLS_AT_ONCE, CALL_SECONDS, LOSES_ONE_IN = 3, 2, 4
# What a busy machine may add to a gap, or take from it.
SLACK_SECONDS = 3
_CHANNELS = (Channel.CALL, Channel.CALL, Channel.CALL, Channel.TEXT, Channel.TEXT, Channel.EMAIL, Channel.EMAIL)
# The desks are added last, so that they do not go first by chance.
_IS_SITE = (True, True, False)


@contextmanager
def _few_contacts(drilled: DrillProgram, usual: Sequence[Contact]) -> Iterator[list[Contact]]:
    """Inside the block they stand in for the usual ones, and the account has Twilio's default pace."""
    enrolment, contacts = drilled.enrolments[0], []
    for number, (is_site, channel) in enumerate(product(_IS_SITE, _CHANNELS)):
        address = f"paced{number}@email.test" if channel == Channel.EMAIL else f"+1510555{number:04}"
        fields = {"name": f"Paced {number}", "address": address, "kinds": ["curtailment"]}
        site = {"facility": enrolment.facility_id if is_site else None}
        contacts.append(add_contact(drilled.operator, enrolment.aggregator, channel, fields | site))
    others = Contact.unscoped.filter(pk__in=[each.pk for each in usual])
    others.update(kinds=[])
    set_pace(drilled.operator, calls_per_second=1, segments_per_second=1, calls_at_once=CALLS_AT_ONCE)
    yield contacts
    set_pace(drilled.operator, calls_per_second=MOST_RATE, segments_per_second=MOST_RATE, calls_at_once=None)
    Contact.of(drilled.program).update(kinds=[])
    others.update(kinds=["curtailment"])


def out_of_order(contacts: Sequence[Contact], arrivals: Mapping[str, Sequence[float]]) -> Iterator[str]:
    """The channels on which a site went before a desk."""
    for channel in sorted({each.channel for each in contacts}):
        reached = [each for each in contacts if each.channel == channel and arrivals.get(address_of(each))]
        reached.sort(key=lambda each: arrivals[address_of(each)][0])
        places = [each.facility_id is not None for each in reached]
        if places != sorted(places):
            yield channel


@dataclass(frozen=True)
class PacedScenario(DrillScenario):
    def run(self, rounds: Rounds) -> RoundResult:
        with (
            _few_contacts(rounds.drilled, rounds.contacts) as contacts,
            rounds.next(self.beats, variables={"DRP_EMAIL_PACE": "microsoft-365"}) as started,
        ):
            current, twilio = replace(started, contacts=contacts), rounds.stack.carriers.twilio
            twilio.calls_per_second = twilio.segments_per_second = 1
            twilio.calls_at_once, twilio.call_seconds = CALLS_AT_ONCE, CALL_SECONDS
            ended = count(1)
            twilio.loses_callback = lambda sent: next(ended) % LOSES_ONE_IN == 0
            # The callbacks are served in this process, whose log is the terminal.
            request_log.logger.setLevel(logging.WARNING)
            twilio.play()
            rounds.stack.carriers.mail.act_as_microsoft()
            current.wait_until_over()
            phoned = Delivery.unscoped.filter(contact__in=contacts).exclude(channel__in=MAIL_CHANNELS)
            unknown = phoned.exclude(status=Delivery.Status.DELIVERED)
            wait_until(lambda: not unknown.exists(), PATIENCE_SECONDS, pause=0.5)
            remark = (
                f"{len(contacts)} messages. {len(twilio.sent) // LOSES_ONE_IN} callbacks were lost, and the wait for "
                f"every text's and call's ending was over {time.time() - current.due_at:.0f} s after the due time."
            )
            problems = list(_problems(current, unknown.count()))
            return replace(current.result(self.title, has_fault=True), remark=remark, problems=problems)


def _problems(current: Round, unknown: int) -> Iterator[str]:
    carriers, arrivals = current.stack.carriers, current.stack.carriers.taken()
    if unknown:
        yield f"what became of {unknown} texts and calls was never learnt"
    if refused := len(carriers.twilio.posts) - len(carriers.twilio.sent) + carriers.mail.throttled:
        yield f"{refused} were refused for going over a carrier's limit"
    if any(sent.starts_at - sent.created_at > SLACK_SECONDS for sent in carriers.twilio.sent.values()):
        yield "texts or calls were left to queue at Twilio"
    mailed = [times[0] for address, times in arrivals.items() if "@" in address]
    if mailed and max(mailed) - min(mailed) < 2 * (len(mailed) - 1) - SLACK_SECONDS:
        yield "mail went faster than 30 a minute"
    for channel in out_of_order(current.contacts, arrivals):
        yield f"the {channel} queue was out of order"


PACED = PacedScenario("Carriers at their real pace", lambda _: calm)
