"""A tariff's version, as it waits for a second user."""

from datetime import date

from drp.designer import versions
from drp.designer.drafts import discard_draft
from drp.designer.models import Draft
from registration.actors import Actor
from registration.approvals.proposals import Preview, TermsChange, example_of
from registration.effects import Effects
from registration.models import Program
from registration.programs.calendar_proposals import months_from


class Publication(TermsChange):
    """It has the text itself, since the draft may change while it waits."""

    code = "publish-tariff"
    changes_calendar = True
    gives_example = True

    text: str
    month: date

    def title(self, program: Program) -> str:
        return f"Publish a tariff from {self.month:%B %Y}"

    def effects(self, actor: Actor) -> Preview:
        day = max(self.month, actor.program.first_date)
        before, months = actor.program.rules(day), months_from(actor.program, self.month)
        sentences = self.carry_out(actor).sentences
        months = sorted({*months, *months_from(actor.program, self.month)})
        return Preview(sentences, months=months, example=example_of(before, actor.program.rules(day)))

    def carry_out(self, actor: Actor) -> Effects:
        effects = versions.publish(actor, self.text, self.month)
        if Draft.of(actor.program).filter(text=self.text).exists():
            discard_draft(actor)
        return effects


KINDS = [Publication]
