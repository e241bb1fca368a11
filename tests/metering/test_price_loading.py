from decimal import Decimal

import pytest

from drp.common.refusals import Refusal
from drp.workflows.prices.price_files import import_price_file, map_zones, upload_price_file
from markets.models import Price
from metering.imports.uploads import discard_old_previews
from metering.models import PriceUpload, StoredFile


def oasis(*nodes):
    header = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NODE,MARKET_RUN_ID,LMP_TYPE,MW\n"
    hour = "2026-06-10T22:00:00-00:00,2026-06-10T23:00:00-00:00"
    return (header + "".join(f"{hour},{node},DAM,LMP,{price}\n" for node, price in nodes)).encode()


def stored(world):
    return dict(Price.of(world.program).filter(is_current=True).values_list("location", "price"))


def test_a_trading_hub_prices_its_zone(world):
    import_price_file(world.operator, "p.csv", oasis(("TH_SP15_GEN-APND", "41.5")))
    assert stored(world) == {"SP15": Decimal("41.5")}


def test_the_operators_mapping_comes_before_a_hub(world):
    map_zones(world.operator, {"SP15": "DLAP_SCE-APND", "ZP26": "DLAP_SCE-APND"})
    import_price_file(world.operator, "p.csv", oasis(("TH_SP15_GEN-APND", 41), ("DLAP_SCE-APND", 50)))
    assert stored(world) == {"SP15": 50, "ZP26": 50, "TH_SP15_GEN-APND": 41}


def test_of_a_file_of_all_nodes_only_the_mapped_are_kept(world):
    map_zones(world.operator, {"NP15": "N7"})
    loaded = import_price_file(world.operator, "p.csv", oasis(*((f"N{node}", node) for node in range(150))))
    assert stored(world) == {"NP15": 7}
    assert "149" in loaded.warnings[0]


def test_the_same_price_file_twice_changes_nothing(world):
    data = oasis(("SP15", 41))
    assert [import_price_file(world.operator, "p.csv", data).stored for _ in range(2)] == [1, 0]


def test_only_the_operator_loads_prices(world):
    with pytest.raises(Refusal, match="operator"):
        import_price_file(world.aggregator, "p.csv", oasis(("SP15", 41)))


def test_a_preview_left_for_a_week_is_discarded_and_a_loaded_file_is_not(world):
    import_price_file(world.operator, "loaded.csv", oasis(("SP15", 41)))
    upload_price_file(world.operator, "left.csv", oasis(("SP15", 42)))
    for now, kept in (("2026-06-28 09:00", {"loaded.csv", "left.csv"}), ("2026-06-30 09:00", {"loaded.csv"})):
        world.set_clock(now)
        discard_old_previews(world.program)
        assert ({each.name for each in PriceUpload.unscoped.all()}, StoredFile.unscoped.count()) == (kept, len(kept))
