"""Changes to a draft's text that take no form: removing an entry, using a preset, and accepting examples' results."""

from copy import deepcopy
from decimal import Decimal

from drp.common.refusals import Refusal
from drp.tariffs.baseline_presets import PRESETS
from drp.tariffs.reading import read_tables
from drp.tariffs.review import review
from drp.tariffs.rewriting import rewritten


def without_entry(text: str, table: str, name: str) -> str:
    """An example's name is its number."""
    tables = read_tables(text)
    del tables[table][int(name) - 1 if table == "examples" else name]
    if table == "events" and not tables[table]:
        raise Refusal("in-use", "A program needs at least one kind of event. Add another first.")
    if table == "fields":
        # The forms offer only the fields that there are.
        if name in tables.get("group_by", ()):
            tables["group_by"].remove(name)
        if tables.get("baseline_by") == name:
            del tables["baseline_by"]
    if not tables[table]:
        del tables[table]
    return rewritten(text, tables)


def with_preset(text: str, name: str, preset: str) -> tuple[str, str]:
    """The text and the baseline's name. A new one is named after the preset, and so is one named after another."""
    tables = read_tables(text)
    baselines = tables.setdefault("baselines", {})
    if not name and preset in baselines:
        raise Refusal("duplicate", f"There is already a baseline named {preset}.")
    is_renamed = not name or (name in PRESETS and preset not in baselines and "baseline_by" not in tables)
    if is_renamed:
        baselines.pop(name, None)
        name = preset
    baselines[name] = deepcopy(PRESETS[preset].table)
    return rewritten(text, tables), name


def with_results_expected(text: str) -> str:
    """Each example expects what the formulas now give, where they give a value."""
    tables, draft = read_tables(text), review(text)
    for example, result in zip(tables.get("examples", []), draft.examples, strict=False):
        for name in example["expect"]:
            if isinstance(found := result.found[name], Decimal):
                is_money = name in tables.get("charges", {})
                example["expect"][name] = round(found, 2) if is_money else found
    changed = rewritten(text, tables)
    if changed == text:
        raise Refusal(
            "bad-setting", "No example has a new result to expect. Open one that fails, and give what it lacks."
        )
    return changed
