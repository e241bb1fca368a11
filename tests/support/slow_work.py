"""Noticing work that no page may do within its request, under whatever name the page imported it."""

import inspect
import sys
from contextlib import contextmanager

from drp.seasons.export import season_files
from drp.seasons.sandbox import pass_time
from settlement.analysis.reports import report_for
from settlement.analysis.what_if import what_if
from settlement.downloads import FORMATS
from settlement.engine.settling import settle_due_months, settle_month

_SLOW = (settle_month, settle_due_months, what_if, report_for, season_files, pass_time)
_CODES = {id(inspect.unwrap(each).__code__) for each in (*_SLOW, *(each.write for each in FORMATS.values()))}


@contextmanager
def slow_work_done():
    """Gives a set, which gains the name of each such function that this thread calls."""
    done, earlier = set(), sys.gettrace()

    def note(frame, event, argument):
        if id(frame.f_code) in _CODES:
            done.add(frame.f_code.co_name)

    sys.settrace(note)
    try:
        yield done
    finally:
        sys.settrace(earlier)
