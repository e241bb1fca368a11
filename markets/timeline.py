"""The markets that are open or about to open."""

from markets.rulebook import Window
from markets.windows import upcoming_windows
from registration.actors import Actor
from registration.models import Program
from registration.roles import Role

# Far enough to show the first market of next season.
_OFF_SEASON_DAYS = 366


def timeline(actor: Actor) -> list[Window]:
    """The next window of each market, soonest to close first. Everyone sees every market of its zones."""
    windows = upcoming_windows(actor.program, actor.participant) or upcoming_windows(
        actor.program, actor.participant, days=_OFF_SEASON_DAYS
    )
    first_of: dict[str, Window] = {}
    for window in windows:
        if actor.role != Role.IOU or not window.zones or set(window.zones) & set(actor.zones):
            first_of.setdefault(window.market, window)
    return list(first_of.values())


def next_close(actor: Actor, windows: list[Window] | None = None) -> Window | None:
    """The actor's own open market that closes first, or else anyone's. A page that has the timeline passes it."""
    now = actor.program.now()
    open_now = [window for window in windows or timeline(actor) if window.is_open(now)]
    return min(open_now, key=lambda window: actor.role not in window.roles, default=None)


def version_of(program: Program) -> str:
    """A version for polling pages, which changes with every audited change and each minute."""
    return f"{program.sequence}-{program.now():%d%H%M}"
