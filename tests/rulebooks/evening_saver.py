"""The manual's example rulebook: installing a copy of it, and taking it through a month."""

import sys
from contextlib import contextmanager
from importlib import import_module, invalidate_caches

import pytest

from drp.seasons.export import export_folder
from registration import rulebooks
from settlement.analysis.impact.keeping import keep_impacts
from settlement.analysis.reports import report_for
from settlement.models import Statement
from tests.rulebooks.seasons import COLD_STORE, Season, amounts, replayed_charges, stored_charges

APPS = ("registration", "markets", "settlement")


@contextmanager
def installed(folder):
    """As if each `folder/APP/evening_saver.py` lay in that app's `rulebooks`."""
    with pytest.MonkeyPatch.context() as patch:
        for app in APPS:
            package = import_module(f"{app}.rulebooks")
            patch.setattr(package, "__path__", [*package.__path__, str(folder / app)])
        invalidate_caches()
        rulebooks._modules.cache_clear()
        try:
            yield
        finally:
            rulebooks._modules.cache_clear()
            for app in APPS:
                sys.modules.pop(f"{app}.rulebooks.evening_saver", None)


def check_from_order_to_statement(client_of, tmp_path):
    season = Season("evening-saver")
    season.meter(3, {"07-15": {19: 1}}, first="06-25", last="07-15")
    iso, url = client_of(season.iso), season.url("give-order", "call")
    assert "earns $250." in iso.get(season.url("market")).text
    order = {"facility": COLD_STORE, "day": "2026-07-15"}
    assert "Choose among HE18 to HE21." in iso.post(url, order | {"hours": [12]}).text
    assert "1 order was accepted" in iso.post(url, order | {"hours": [19]}, follow=True).text
    assert season.told("curtailment") == ["Alder Demand", "Program Operations"]
    season.at("08-01 09:00").work()
    assert season.charges(season.aggregator) == amounts(saving_reward=(3 - 1) * 250)
    aggregator, statement = client_of(season.aggregator), Statement.visible_to(season.aggregator).get()
    assert (
        "2 MWh saved × 250 $/MWh"
        in aggregator.get(season.url("statement-entries", statement.pk, facility=season.cold_store.facility_id)).text
    )
    assert aggregator.get(season.url("home")).status_code == 200
    assert dict(report_for(season.iso, "load-impact").facts)["Mean reduction (kW)"] == 2000
    keep_impacts(season.program)
    assert "Expect about 2,000 kW from each facility called" in iso.get(url).text
    export_folder(season.operator, tmp_path / "season")
    assert replayed_charges(tmp_path / "season") == stored_charges(season.program)
