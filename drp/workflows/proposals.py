"""The loading that may need a second user."""

from drp.workflows.prices.proposals import FigureLoading, InputEntry, PriceLoading, ZoneMapping

KINDS = [PriceLoading, FigureLoading, ZoneMapping, InputEntry]
