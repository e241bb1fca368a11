"""loads.csv: each ESP's day-ahead and real-time load, by zone and hour."""

from drp.seasons.files.hourly_figures import optional_file
from drp.workflows.prices.esp_loads import LOADS

OPTIONAL = optional_file(LOADS)
