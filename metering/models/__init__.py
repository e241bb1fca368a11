from metering.models.exchange import DailyFile, Endpoint, Fetched
from metering.models.files import Chunk, StoredFile
from metering.models.findings import Finding
from metering.models.policies import Policy, PriceLocation, Sender
from metering.models.readings import ReadingDay, Source

__all__ = [
    "Chunk",
    "DailyFile",
    "Endpoint",
    "Fetched",
    "Finding",
    "Policy",
    "PriceLocation",
    "ReadingDay",
    "Sender",
    "Source",
    "StoredFile",
]
