import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st

from drp.sign_up.eligible_accounts import read_list
from drp.sign_up.models import EligibleAccount, account_key
from tests.fixtures.sign_up import list_accounts
from tests.registration.pages import words
from tests.registration.refusing import refused
from tests.support.browsing import Tab
from tests.tariffs.season import TariffSeason


def stored(world):
    return set(EligibleAccount.of(world.program).values_list("account", "zone"))


@given(st.integers(1, 10**20), st.integers(0, 5), st.sampled_from([" ", "-", ".", "\xa0"]), st.integers(0, 20))
def test_an_account_is_the_same_however_it_is_typed(number, zeros, mark, place):
    written = "0" * zeros + str(number)
    assert account_key(written[:place] + mark + written[place:]) == str(number)


def test_a_list_is_previewed_and_replaces_only_the_zones_that_it_names(world, client_of):
    list_accounts(world.operator, "account,meter,zone\n1,A,SCE1\n2,B,PGE3")
    text = "Eligible accounts\r\nAccount Number;Meter ID;Zone;Block\r\n007;C;sce1;1-5\r\n007;D;sce1;1-5\r\n"
    page = Tab(client_of(world.iou), world.url("eligible-accounts"))
    preview = page.press("Preview", {"file": SimpleUploadedFile("list.csv", text.encode("utf-16"))})
    assert "SCE1: 1 account, in place of all that it has (1 " in words(preview)
    assert stored(world) == {("1", "SCE1"), ("2", "PGE3")}
    assert "Eligible accounts loaded: 1." in preview.press("Load the list").text
    assert stored(world) == {("007", "SCE1"), ("2", "PGE3")}
    assert list(EligibleAccount.visible_to(world.iou).values_list("meters", "terms")) == [
        (["C", "D"], {"block": "1-5"})
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2,B,PGE3,", "zone must be one of SCE1"),
        ("1.23457E+11,B,SCE1,", "a spreadsheet has rounded account"),
        ("2,,SCE1,", "meters is blank"),
        ("01,B,SCE1,", "01 differs from an earlier row"),
        ("2,B,SCE1,Nobody", "esp is 'Nobody'"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_loaded(world, row, cause):
    with refused("bad-file", f"Line 3: {cause}"):
        list_accounts(world.iou, f"account,meter,zone,esp\n1,A,SCE1,\n{row}")
    assert not stored(world)


def test_where_any_name_is_a_zone_one_that_no_iou_has_is_warned_of(db):
    season = TariffSeason()
    zone = next(iter(season.iou.zones))
    text = f"account,meter,zone\n1,A,{zone.lower()}\n"
    assert read_list(season.operator, "list.csv", text.encode()).warnings == []
    (warning,) = read_list(season.operator, "list.csv", f"{text}2,B,Rivreside".encode()).warnings
    assert warning.startswith("No IOU has these zones: Rivreside. ")
