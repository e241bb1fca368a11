"""The designer's slow work."""

from drp.common.progress import Progress
from drp.designer.trial.document import trial_document
from drp.designer.trial.plans import Plan
from drp.designer.trial.running import run_trial
from registration.actors import Actor
from registration.models import Program
from settlement.background_work import DocumentWork
from settlement.documents import Document


class TariffTrial(DocumentWork):
    code = "tariff-trial"

    plan: Plan

    def subject(self, program: Program) -> str:
        return f"a trial of the draft on {self.plan.period}"

    def check(self, actor: Actor) -> None:
        self.plan.check(actor)

    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        return trial_document(run_trial(actor, self.plan, progress)), "tariff-trial"


KINDS = [TariffTrial]
