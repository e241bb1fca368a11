from metering.models.exchange import DailyFile, Endpoint, Fetched
from metering.models.files import Chunk, StoredFile
from metering.models.findings import Finding
from metering.models.policies import Policy, Sender
from metering.models.prices import PriceLocation, PriceUpload, SeriesUpload
from metering.models.readings import ReadingDay, Source

__all__ = [
    "Chunk",
    "DailyFile",
    "Endpoint",
    "Fetched",
    "Finding",
    "Policy",
    "PriceLocation",
    "PriceUpload",
    "ReadingDay",
    "Sender",
    "SeriesUpload",
    "Source",
    "StoredFile",
]
