"""Price files, and where the program's zones are priced. The prices themselves belong to the markets."""

from django.db import models

from metering.models.files import StoredFile
from registration.models import ProgramRecord


class PriceUpload(ProgramRecord):
    name = models.CharField(max_length=255)
    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    arrived_at = models.DateTimeField()
    prices = models.IntegerField(null=True, help_text="How many were stored; None until it is loaded.")

    def __str__(self) -> str:
        return self.name


class PriceLocation(ProgramRecord):
    """The ISO's location at which one of the program's zones is priced."""

    location = models.CharField(max_length=200)
    zone = models.CharField(max_length=200)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "zone"], name="one_location_for_a_zone")]
