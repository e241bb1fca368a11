import pytest

from benchmarks import pages
from benchmarks.programs import curtailed_program


@pytest.mark.sweep
def test_no_page_or_api_list_takes_more_queries_for_more_facilities(db, settings):
    settings.CLOCK_SHIFT_SECONDS = 0
    settings.ALLOWED_HOSTS = ["127.0.0.1"]
    roles = ("operator", "aggregator", "iou")
    small, large = (pages.measure(curtailed_program(size)[0], roles, repeats=0) for size in (32, 96))
    assert {"home as iou", "statement as aggregator", "api-list_facilities as operator"} <= large.keys()
    assert pages.unequal_queries(small, large) == []
