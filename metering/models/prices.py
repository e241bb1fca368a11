"""Files of prices, ESPs' loads and temperatures, and where zones are priced. The figures belong to the markets."""

from django.db import models

from metering.models.files import StoredFile
from registration.models import ProgramRecord


class FigureUpload(ProgramRecord):
    """A file of hourly figures, kept from its preview on."""

    name = models.CharField(max_length=255)
    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    arrived_at = models.DateTimeField()
    effect = models.JSONField(null=True, help_text="What its latest load did.")
    digests = models.JSONField(default=list, help_text="Of each series that it loaded, by which a repeat is known.")
    last_row_before = models.BigIntegerField(null=True, help_text="The id of the last figure stored before it.")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class PriceUpload(FigureUpload):
    prices = models.IntegerField(null=True, help_text="How many were stored; None until it is loaded.")


class SeriesUpload(FigureUpload):
    series = models.CharField(max_length=20, help_text="Its name in a season folder: loads or weather.")
    rows = models.IntegerField(null=True, help_text="How many were stored; None until it is loaded.")


class PriceLocation(ProgramRecord):
    """The ISO's location at which one of the program's zones is priced."""

    location = models.CharField(max_length=200)
    zone = models.CharField(max_length=200)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "zone"], name="one_location_for_a_zone")]
