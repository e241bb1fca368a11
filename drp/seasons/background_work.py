"""Moving a sandbox's clock and writing a season folder, which pages ask a worker for."""

from datetime import datetime
from tempfile import TemporaryFile

from drp.common.progress import Progress
from drp.seasons.export import check_exporter, export_zip
from drp.seasons.sandbox import check_mover, move_clock
from registration.actors import Actor
from registration.background.results import check_size
from registration.background.work import Gives, Result, Work
from registration.models import Program


class ClockMove(Work):
    """To an instant, never by a step, so that two requests cannot add up."""

    code = "move-clock"

    to: datetime

    @property
    def gives(self) -> Gives:
        return "change"

    def title(self, program: Program) -> str:
        return f"Moving the clock to {program.calendar.describe(self.to)}"

    def check(self, actor: Actor) -> None:
        check_mover(actor)

    def run(self, actor: Actor, progress: Progress) -> Result:
        move_clock(actor, self.to, progress)
        return Result(f"It is now {actor.program.calendar.describe(self.to)}.".encode())


class SeasonFolder(Work):
    code = "season-folder"

    @property
    def gives(self) -> Gives:
        return "file"

    def title(self, program: Program) -> str:
        return "Writing the season folder"

    def check(self, actor: Actor) -> None:
        check_exporter(actor)

    def run(self, actor: Actor, progress: Progress) -> Result:
        file = TemporaryFile()  # noqa: SIM115 It is closed once it is stored.

        def progress_within_limit(fraction: float) -> None:
            check_size(file.tell())
            progress(fraction)

        try:
            export_zip(actor, file, progress_within_limit)
        except BaseException:
            file.close()
            raise
        return Result(file, "application/zip", f"{actor.program.slug}.zip")


KINDS = [ClockMove, SeasonFolder]
