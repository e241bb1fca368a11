"""What can be asked for. An app lists its own kinds as `KINDS` in its `background_work` module."""

from abc import abstractmethod
from functools import cache
from typing import IO, ClassVar, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from drp.common.progress import Progress
from registration.actors import Actor
from registration.extensions import app_modules
from registration.models import BackgroundRequest, Program

# Part of a page, a file to save, or a change to the program.
Gives = Literal["page", "file", "change"]


class Result(NamedTuple):
    """A stream is closed once it has been stored."""

    content: bytes | IO[bytes]
    content_type: str = "text/plain; charset=utf-8"
    name: str = ""


class Work(BaseModel):
    """A kind of work, whose fields are its arguments. Its `code` is stored, and so never changes."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    code: ClassVar[str]

    @property
    @abstractmethod
    def gives(self) -> Gives:
        """A change is never tried twice, since a try that broke off may have made it."""

    @abstractmethod
    def title(self, program: Program) -> str:
        """What is being done, such as "Issuing July 2026"."""

    @abstractmethod
    def check(self, actor: Actor) -> None:
        """Refuse unless the actor may have it. It must be quick: it is called to ask, to run and to fetch."""

    @abstractmethod
    def run(self, actor: Actor, progress: Progress) -> Result:
        """Called outside any transaction, in the program's time zone. A change gives a sentence for its page."""


@cache
def all_kinds() -> dict[str, type[Work]]:
    return {kind.code: kind for module in app_modules("background_work") for kind in module.KINDS}


def work_of(request: BackgroundRequest) -> Work:
    return all_kinds()[request.kind].model_validate(request.arguments)
