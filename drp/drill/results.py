"""What the carriers received, held against what was due."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

PROMPT_SECONDS = 10
PROMPT_SHARE = 0.99


@dataclass(frozen=True)
class RoundResult:
    """`delays` run from due to each message's first arrival, shortest first."""

    title: str
    has_fault: bool
    lost: int
    repeated: int
    unexplained: int
    delays: Sequence[float]
    remark: str = ""
    problems: Sequence[str] = ()

    def within(self, share: float) -> float:
        """The delay within which that share of the messages arrived. A lost one never did."""
        place = math.ceil(round(share * (len(self.delays) + self.lost), 6))
        return self.delays[place - 1] if 0 < place <= len(self.delays) else math.inf

    @property
    def failures(self) -> list[str]:
        is_slow = not self.has_fault and self.within(PROMPT_SHARE) > PROMPT_SECONDS
        checks = {
            f"{self.lost} lost": self.lost,
            f"{self.unexplained} repeated although the outcome was known": self.unexplained,
            f"fewer than {PROMPT_SHARE:.0%} were handed off within {PROMPT_SECONDS} seconds": is_slow,
        }
        return [*(failure for failure, happened in checks.items() if happened), *self.problems]


def tally(
    title: str,
    due_at: float,
    unknown: Mapping[str, int],
    arrivals: Mapping[str, Sequence[float]],
    *,
    has_fault: bool,
) -> RoundResult:
    """`unknown` has every address that was due a message, with how many of its sends had an unknown outcome."""
    reached = {address: arrivals[address] for address in unknown if arrivals.get(address)}
    return RoundResult(
        title=title,
        has_fault=has_fault,
        lost=len(unknown) - len(reached),
        repeated=sum(len(times) - 1 for times in reached.values()),
        unexplained=sum(max(len(times) - 1 - unknown[address], 0) for address, times in reached.items()),
        delays=sorted(min(times) - due_at for times in reached.values()),
    )
