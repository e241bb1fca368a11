import ast
import re
import sys
from importlib import import_module, invalidate_caches
from pathlib import Path

import pytest

from drp.seasons.export import export_folder
from registration import rulebooks
from settlement.models import Statement
from tests.rulebooks.seasons import COLD_STORE, Season, amounts, replayed_charges, stored_charges

ROOT = Path(__file__).parents[2]
APPS = ("drp", "registration", "notifications", "markets", "metering", "settlement")
CHOOSERS = re.compile(r"/rulebooks/|/demo/scenarios/|^drp/drill/|/migrations/")


@pytest.fixture
def documented_rulebook(tmp_path, monkeypatch):
    """The three files of the manual's page, as if they lay in their folders."""
    page = (ROOT / "docs/adding-a-program.md").read_text()
    files = re.findall(r"^`(\w+)/rulebooks/(\w+)\.py`.*?```python\n(.*?)```", page, re.S | re.M)
    assert len(files) == 3
    for app, name, code in files:
        (tmp_path / app).mkdir()
        (tmp_path / app / f"{name}.py").write_text(code)
        package = import_module(f"{app}.rulebooks")
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path / app)])
    invalidate_caches()
    rulebooks._modules.cache_clear()
    yield
    rulebooks._modules.cache_clear()
    for app, name, _ in files:
        sys.modules.pop(f"{app}.rulebooks.{name}", None)


def test_three_modules_are_a_whole_program(db, documented_rulebook, client_of, tmp_path):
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
    export_folder(season.operator, tmp_path / "season")
    assert replayed_charges(tmp_path / "season") == stored_charges(season.program)


def asks_which(source):
    """The lines that compare, match or look up by a rulebook's name."""
    names = {each.name for each in rulebooks.all_rulebooks()}

    def names_one(node):
        return any(
            (isinstance(part, ast.Constant) and part.value in names) or getattr(part, "attr", "") == "rulebook_name"
            for part in ast.walk(node)
        )

    def tested(node):
        if isinstance(node, ast.Compare | ast.MatchValue):
            return [node]
        if isinstance(node, ast.If | ast.IfExp):
            return [node.test] if "startswith" in ast.unparse(node.test) else []
        return [node.slice] if isinstance(node, ast.Subscript) else list(filter(None, getattr(node, "keys", ())))

    return [part.lineno for node in ast.walk(ast.parse(source)) for part in tested(node) if names_one(part)]


def test_no_shared_code_asks_which_rulebook_it_is():
    sources = {path.relative_to(ROOT).as_posix(): path for app in APPS for path in (ROOT / app).rglob("*.py")}
    shared = {name: path.read_text() for name, path in sources.items() if not CHOOSERS.search(name)}
    assert [(name, line) for name, source in shared.items() for line in asks_which(source)] == []
    pages = (ROOT / "templates").rglob("*.html")
    assert [path.name for path in pages if re.search(r"{% (el)?if [^%]*rulebook[._]name", path.read_text())] == []


@pytest.mark.parametrize(
    "source",
    ["program.rulebook_name == other", "name in ('caiso-pdr',)", "x = {'pjm-economic': 1}", "y[p.rulebook_name]"],
)
def test_that_check_finds_a_branch(source):
    assert asks_which(source) == [1]
