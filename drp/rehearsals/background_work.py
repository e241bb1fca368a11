"""The readiness report as a file."""

from drp.common.progress import Progress
from drp.common.refusals import Refusal
from drp.common.snapshots import snapshot
from drp.rehearsals.report import readiness_document
from notifications.models import Rehearsal
from registration.actors import Actor
from registration.models import Program
from settlement.background_work import DocumentWork
from settlement.documents import Document


class ReadinessFile(DocumentWork):
    code = "readiness-report"

    rehearsal: int

    def subject(self, program: Program) -> str:
        return f"the readiness report of rehearsal {self.rehearsal}"

    def _found(self, actor: Actor) -> Rehearsal:
        found = Rehearsal.visible_to(actor).filter(pk=self.rehearsal).first()
        if found is None:
            raise Refusal("not-found", "There is no such rehearsal.")
        if not found.has_begun:
            raise Refusal("wrong-status", f"{found} has sent nothing, so it has no report.")
        return found

    def check(self, actor: Actor) -> None:
        self._found(actor)

    @snapshot()
    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        document = readiness_document(actor, self._found(actor), is_whole=self.format != "pdf")
        return document, f"test-rehearsal-{self.rehearsal}"


KINDS = [ReadinessFile]
