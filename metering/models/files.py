"""Files kept in Postgres, so that one backup holds everything."""

from django.db import models

from registration.models import ProgramRecord


class StoredFile(ProgramRecord):
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64, db_index=True)


class Chunk(models.Model):
    """A piece of a file, compressed by itself."""

    file = models.ForeignKey(StoredFile, models.CASCADE, related_name="+", db_index=False)
    position = models.IntegerField()
    data = models.BinaryField()

    unscoped = models.Manager["Chunk"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "position"], name="chunk_position")]
