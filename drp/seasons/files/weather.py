"""weather.csv: each station's hourly temperature."""

from drp.seasons.files.hourly_figures import optional_file
from drp.workflows.prices.temperatures import WEATHER

OPTIONAL = optional_file(WEATHER)
