"""The California program at its published size: last season settled, and this one up to a hot July morning."""

from drp.seasons.demo.scenario import Scenario
from drp.seasons.demo.scenarios.california import arrivals, history

SCENARIO = Scenario(history.NAME, rank=0, build=history.build, feed=arrivals.feed)
