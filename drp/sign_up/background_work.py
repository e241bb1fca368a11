"""Reading and loading a list of eligible accounts."""

from pydantic import BaseModel

from drp.common.progress import Progress, stage
from drp.sign_up import eligible_accounts
from registration.actors import Actor
from registration.background.attachments import attachment_of
from registration.background.work import Gives, Result, Work
from registration.models import Program

ROWS_SHOWN = 10


class ListPreview(BaseModel):
    name: str
    digest: str
    zones: list[tuple[str, int, int]]
    rows: list[list[str]]
    warnings: list[str]


class ListReading(Work):
    code = "read-eligible-accounts"

    name: str
    digest: str

    @property
    def gives(self) -> Gives:
        return "page"

    def title(self, program: Program) -> str:
        return f"Reading {self.name}"

    def check(self, actor: Actor) -> None:
        eligible_accounts.require_lister(actor)

    def _read(self, actor: Actor, progress: Progress) -> eligible_accounts.AccountList:
        data = attachment_of(actor, ListReading(name=self.name, digest=self.digest))
        return eligible_accounts.read_list(actor, self.name, data, progress)

    def run(self, actor: Actor, progress: Progress) -> Result:
        listed = self._read(actor, progress)
        first = listed.accounts[:ROWS_SHOWN]
        rows = [[each.account, " ".join(each.meters), each.zone, each.name, each.address] for each in first]
        preview = ListPreview(**dict(self), zones=listed.zones(actor.program), rows=rows, warnings=listed.warnings)
        return Result(preview.model_dump_json().encode(), "application/json")


class ListLoading(ListReading):
    """Its file is the one that was previewed."""

    code = "load-eligible-accounts"

    @property
    def gives(self) -> Gives:
        return "change"

    def title(self, program: Program) -> str:
        return f"Loading {self.name}"

    def run(self, actor: Actor, progress: Progress) -> Result:
        listed = self._read(actor, stage(progress, 0, 0.5))
        eligible_accounts.load_list(actor, self.name, listed, stage(progress, 0.5, 1))
        return Result(f"Eligible accounts loaded: {len(listed.accounts):,}.".encode())


KINDS = [ListReading, ListLoading]
