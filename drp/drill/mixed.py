"""A round of several faults, at times that a seed decides."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from django.db import connection

from drp.drill.rounds import Round
from drp.drill.scenarios import DrillScenario, refuse_for

FEWEST, MOST = 3, 4
# Seconds from the due time, and then for how long.
_STARTS, _LASTS = (-1, 6), (1, 4)


@dataclass(frozen=True)
class DrawnFault:
    name: str
    starts: float
    lasts: float

    def __str__(self) -> str:
        return f"{self.name} at {self.starts:+.1f} s for {self.lasts:.1f} s"


# Each brings a fault about for so many seconds, and returns what ends it, unless it ends by itself.
_Mend = Callable[[], None] | None


def _kill_process(name: str, current: Round, seconds: float) -> _Mend:
    current.workers.parts[name].kill()
    return current.workers.parts[name].launch  # type: ignore[union-attr]


def _kill_server(name: str, current: Round, seconds: float) -> _Mend:
    connection.close()
    current.stack.servers[name].kill()
    return current.stack.servers[name].start


def _silence(name: str, current: Round, seconds: float) -> None:
    current.relays[name].silence(seconds)


def _hang(current: Round, seconds: float) -> None:
    current.stack.carriers.twilio_hangs_until = time.time() + seconds


_FAULTS: dict[str, Callable[[Round, float], _Mend]] = {
    "worker down": partial(_kill_process, "notices"),
    "beat down": partial(_kill_process, "beat"),
    "Redis down": partial(_kill_server, "redis"),
    "Postgres down": partial(_kill_server, "postgres"),
    "Redis silent": partial(_silence, "redis"),
    "Postgres silent": partial(_silence, "postgres"),
    "Twilio hangs": _hang,
    "Twilio refuses": refuse_for,
}


def draw(seed: int) -> list[DrawnFault]:
    dice = random.Random(seed)
    names = dice.sample(list(_FAULTS), dice.randint(FEWEST, MOST))
    drawn = (DrawnFault(name, round(dice.uniform(*_STARTS), 1), round(dice.uniform(*_LASTS), 1)) for name in names)
    return sorted(drawn, key=lambda fault: fault.starts)


def _play(faults: list[DrawnFault], current: Round) -> str:
    """Carriers keep their answers until the last fault has struck, or a small round would be over before it."""
    carriers = current.stack.carriers
    carriers.hold_after = len(current.contacts) // 3
    mends: dict[DrawnFault, _Mend] = {}
    moments = [(at, fault) for fault in faults for at in (fault.starts, fault.starts + fault.lasts)]
    for at, fault in sorted(moments, key=lambda moment: moment[0]):
        current.sleep_until(at)
        if fault not in mends:
            mends[fault] = _FAULTS[fault.name](current, fault.lasts)
            if len(mends) == len(faults):
                carriers.hold_after = None
        elif mend := mends[fault]:
            mend()
    return f"{', '.join(map(str, faults))}."


def mixed_scenario(seed: int) -> DrillScenario:
    return DrillScenario(f"Mixed, seed {seed}", lambda _: partial(_play, draw(seed)), is_relayed=True)
