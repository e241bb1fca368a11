"""Reading a sheet of enrolments that is too large for a page."""

from pydantic import TypeAdapter

from drp.common.progress import Progress
from registration.actors import Actor
from registration.background.attachments import attachment_of
from registration.background.work import Gives, Result, Work
from registration.enrolling import sheet
from registration.models import Program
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


KINDS = [SheetReading]
