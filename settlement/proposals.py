"""Adjustments, dispute awards and issues, as they wait for a second user."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db.models import Sum
from django.db.models.functions import Abs

from drp.common.display import money
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.approvals.proposals import Amount, Preview, Proposal
from registration.models import AuditEntry, Controls, Facility, Participant, Program
from registration.roles import Role
from settlement.analysis.unusual import Unusual, unusual_in
from settlement.billing import adjustments, disputes, issuing
from settlement.billing.disputed_lines import gain_warnings
from settlement.billing.issue_plans import plan_issue
from settlement.billing.month_findings import month_findings
from settlement.engine.adjustment_entries import adjustment_subject
from settlement.engine.executors import on_workers
from settlement.engine.settling import settle_month, settling
from settlement.ledger import current_settlement, holdings
from settlement.models import Adjustment, Dispute, Settlement
from settlement.trials import SPONSOR


class _Adjusting(Proposal):
    @abstractmethod
    def planned(self, actor: Actor) -> Adjustment:
        """Checked, and not saved."""

    def needs_approval(self, actor: Actor, controls: Controls) -> bool:
        """A party's adjustments of a month that nobody approved count together, whichever way each goes."""
        if controls.adjustments_above_cents is None:
            return False
        new = self.planned(actor)
        earlier = Adjustment.of(actor.program).filter(month=new.month, participant=new.participant)
        approved = AuditEntry.of(actor.program).filter(
            subject_type=Adjustment._meta.label_lower, subject_id__in=earlier.values("pk"), after__has_key="approved_by"
        )
        alone = earlier.exclude(pk__in=approved.values("subject_id")).aggregate(cents=Sum(Abs("cents"), default=0))
        return alone["cents"] + abs(new.cents) > controls.adjustments_above_cents

    def check(self, actor: Actor) -> None:
        self.planned(actor)

    def effects(self, actor: Actor) -> Preview:
        new = self.planned(actor)
        subject = adjustment_subject(actor.program, new)
        moved = list(holdings(new.participant_id, subject.payer_id, None, new.cents))
        names = dict(Participant.of(actor.program).filter(pk__in=[subject.payer_id]).values_list("pk", "name"))
        names[new.participant_id] = new.participant.name
        amounts = [Amount(names.get(each.holder_id or 0, SPONSOR), new.month, each.cents) for each in moved]
        return Preview([f"Reason: {new.reason}", *adjustments.adjustment_effects(new)], amounts)


class Adjusting(_Adjusting):
    code = "adjustment"

    month: date
    participant: int
    facility: int | None
    resource: str | None
    cents: int
    reason: str

    def title(self, program: Program) -> str:
        return f"Adjust {self._party(program)}'s {self.month:%B %Y} by {money(self.cents)}"

    def _party(self, program: Program) -> Participant:
        return Participant.unscoped.get(program=program, pk=self.participant)

    def _asked(self, program: Program) -> tuple[date, Participant, Facility | None, int, str, str | None]:
        facility = Facility.of(program).filter(pk=self.facility).first() if self.facility else None
        if self.facility and not facility:
            raise Refusal("wrong-status", "Its facility is no longer in the program.")
        return self.month, self._party(program), facility, self.cents, self.reason, self.resource

    def planned(self, actor: Actor) -> Adjustment:
        return adjustments.plan_adjustment(actor, *self._asked(actor.program))

    def carry_out(self, actor: Actor) -> None:
        adjustments.post_adjustment(actor, *self._asked(actor.program))


class Awarding(_Adjusting):
    code = "dispute-award"

    dispute: int
    answer: str
    cents: int

    def _dispute(self, program: Program) -> Dispute:
        return Dispute.of(program).select_related("statement__participant").get(pk=self.dispute)

    def title(self, program: Program) -> str:
        statement = self._dispute(program).statement
        return f"Uphold {statement.participant}'s dispute of {statement.month:%B %Y}, with {money(self.cents)}"

    def planned(self, actor: Actor) -> Adjustment:
        due = disputes.plan_answer(
            actor, self._dispute(actor.program), upheld=True, answer=self.answer, cents=self.cents
        )
        assert due, "An answer with no amount is never proposed."
        return due

    def effects(self, actor: Actor) -> Preview:
        dispute, preview = self._dispute(actor.program), super().effects(actor)
        said = f"The disputed line is {money(dispute.cents)}. What is wrong with it: {dispute.reason}"
        return preview._replace(sentences=[said, *gain_warnings(dispute, self.cents), *preview.sentences])

    def carry_out(self, actor: Actor) -> None:
        disputes.answer_dispute(actor, self._dispute(actor.program), upheld=True, answer=self.answer, cents=self.cents)


class Issuing(Proposal):
    code = "issue"
    lists_unusual = True

    month: date
    status: str

    def needs_approval(self, actor: Actor, controls: Controls) -> bool:
        return controls.approves_issuing

    def title(self, program: Program) -> str:
        return f"Issue the {self.status} statements of {self.month:%B %Y}"

    @contextmanager
    def prepared(self, actor: Actor) -> Iterator[None]:
        with settling(actor.program):
            settle_month(actor.program, self.month, on_workers)
            yield

    def _settlement(self, program: Program) -> Settlement:
        settlement = current_settlement(program, self.month)
        assert settlement, "It was settled when it was prepared."
        settlement.program = program
        return settlement

    def check(self, actor: Actor) -> None:
        actor.require_money(Role.OPERATOR, to="issue statements")
        issuing.status_to_issue(actor.program, self._settlement(actor.program), None, self.status)

    def effects(self, actor: Actor) -> Preview:
        program = actor.program
        settlement = self._settlement(program)
        lacking, plan = issuing.checklist(settlement), plan_issue(settlement, self.status)
        warnings = [*lacking.returned_twice, *lacking.sponsored_zones, *month_findings(program, self.month).warnings]
        amounts = [Amount(each.participant.name, self.month, each.total_cents) for each in plan.statements]
        return Preview([*warnings, *plan.effects], amounts)

    def unusual(self, program: Program) -> list[Unusual] | None:
        settlement = current_settlement(program, self.month)
        return unusual_in(settlement) if settlement else None

    def carry_out(self, actor: Actor) -> None:
        issuing.issue_settled(actor, self._settlement(actor.program), meant=self.status)


KINDS = [Adjusting, Awarding, Issuing]
