from datetime import UTC

import pytest
from django.db import connection, models
from django.test.utils import isolate_apps
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from drp.common.binary_copy import copy_rows

TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"))
VALUES = {
    "small": st.integers(-(2**15), 2**15 - 1),
    "large": st.integers(-(2**63), 2**63 - 1),
    "truth": st.booleans(),
    "day": st.dates(),
    "at": st.datetimes(timezones=st.just(UTC)),
    "amount": st.integers(0, 9).flatmap(lambda places: st.decimals(-(10**12), 10**12, places=places)),
    "text": TEXT,
}
ROWS = st.lists(st.tuples(st.dictionaries(TEXT, TEXT), *(st.none() | each for each in VALUES.values())), max_size=8)


@pytest.fixture
def sample(db):
    with isolate_apps("registration"):

        class Sample(models.Model):
            document = models.JSONField()
            small = models.SmallIntegerField(null=True)
            large = models.BigIntegerField(null=True)
            truth = models.BooleanField(null=True)
            day = models.DateField(null=True)
            at = models.DateTimeField(null=True)
            amount = models.DecimalField(max_digits=22, decimal_places=9, null=True)
            text = models.TextField(null=True)  # noqa: DJ001

            class Meta:
                app_label = "registration"

        with connection.schema_editor() as editor:
            editor.create_model(Sample)
        yield Sample


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(rows=ROWS)
def test_postgres_holds_the_values_that_were_copied_in(sample, rows):
    sample.objects.all().delete()
    written = [(*row[:5], *(None if each is None else str(each) for each in row[5:])) for row in rows]
    copy_rows(sample, ["document", *VALUES], written)
    assert list(sample.objects.order_by("pk").values_list("document", *VALUES)) == rows
