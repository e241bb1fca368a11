"""Reading a sheet of enrolments that is too large for a page, and carrying out an approval."""

from pydantic import TypeAdapter

from drp.common.progress import Progress
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.approvals import deciding
from registration.background.attachments import attachment_of
from registration.background.work import Gives, Result, Work
from registration.enrolling import sheet
from registration.models import Approval, Program
from registration.roles import Role

PREVIEW = TypeAdapter(sheet.Preview)


class SheetReading(Work):
    code = "read-enrolment-sheet"

    name: str
    digest: str

    @property
    def gives(self) -> Gives:
        return "page"

    def title(self, program: Program) -> str:
        return f"Reading {self.name}"

    def check(self, actor: Actor) -> None:
        actor.require(Role.AGGREGATOR, to="enrol facilities")

    def run(self, actor: Actor, progress: Progress) -> Result:
        preview = sheet.preview(actor, self.name, attachment_of(actor, self))
        return Result(PREVIEW.dump_json(preview), "application/json")


class Approving(Work):
    """`version` is that of the effects which the approver saw."""

    code = "approve"

    approval: int
    version: str

    @property
    def gives(self) -> Gives:
        return "change"

    def title(self, program: Program) -> str:
        return "Checking and carrying out what you approved"

    def _found(self, actor: Actor) -> Approval:
        if approval := Approval.visible_to(actor).filter(pk=self.approval).first():
            return approval
        raise Refusal("not-found", "There is no such approval.")

    def check(self, actor: Actor) -> None:
        actor.require_money(Role.OPERATOR, to="approve a change")

    def run(self, actor: Actor, progress: Progress) -> Result:
        deciding.approve(actor, self._found(actor), self.version)
        return Result(b"It is approved, and done.")


KINDS = [Approving, SheetReading]
