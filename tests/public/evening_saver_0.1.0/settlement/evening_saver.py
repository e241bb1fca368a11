from dataclasses import dataclass

from drp.common.exact import Exact
from settlement.baselines.ten_in_ten import METHOD
from settlement.charges import charge
from settlement.measuring import baselines_of_the_called, differences, measure, results
from settlement.rulebook import MonthRun, Outcome, SettlementRules


@dataclass(frozen=True)
class CalledHours:
    saved: Exact
    reward: Exact


@charge("saving-reward", "Saving reward", "energy", "{saved} MWh saved × {reward} $/MWh")
def saving_reward(hour: CalledHours) -> Exact:
    return hour.saved * hour.reward


def work_out(run: MonthRun) -> Outcome:
    measured = measure(run)
    hours = measured.hours
    table = CalledHours(differences(hours).at_least(0), Exact.of(run.program.rules(hour.day).reward for hour in hours))
    lines = saving_reward.lines([hour.subject for hour in hours], table)
    return Outcome(list(lines), results(hours, table.saved), measured.baselines)


RULEBOOK = SettlementRules([saving_reward], work_out, baselines_of_the_called, METHOD)
