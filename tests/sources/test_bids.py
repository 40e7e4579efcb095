import csv

import numpy as np
import pytest

from carbonclear.errors import InputError
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from carbonclear.sources.tables.spreadsheet import inert_text
from carbonclear.sources.template import write_bids_template
from tests.sources.helpers import assert_same_inputs, inputs_of

BIDS = """\
consumer,bus,utility,carbon_cost,share,min_mw,max_mw,flexibility_min,flexibility_max
,2,70,0,,,,,
=HYPERLINK(1),3,65,45,25%,,,0.5,1
"Ice, Ltd",3,60,5,0.75,,,,
,4,45,30,,,,,
Électrolyser,5,55,80,,5,40,,
"""


def test_named_shared_and_new_consumers(grid):
    (grid.parent / "bids.csv").write_text(BIDS, encoding="utf-8")
    consumers = inputs_of(grid, grid__series="none", bids__carbon_cost_scale=2).consumers
    assert consumers.select("consumer_id", "kind", "carbon_cost", "min_mw", "max_mw").rows() == [
        ("2", "load", 0, 48, 72),
        ("4", "load", 60, 40, 60),
        ("=HYPERLINK(1)", "load", 90, 11.25, 22.5),
        ("Ice, Ltd", "load", 10, 54, 81),
        ("Électrolyser", "new", 160, 5, 40),
    ]


def test_the_draw():
    consumers = inputs_of("paper-snapshot", bids__seed=5).consumers
    assert consumers["utility"].to_list() == list(
        np.random.default_rng(5).uniform(20, 80, 51).round(2)
    )
    costs = consumers["carbon_cost"]
    assert (costs == 0).sum() == 13
    assert costs.filter(costs > 0).is_between(10, 30).all()


@pytest.mark.parametrize("is_drawn", [True, False])
def test_a_template_reads_back_and_holds_no_formula(grid, tmp_path, is_drawn):
    (grid.parent / "bids.csv").write_text(BIDS, encoding="utf-8")
    scenario = load_scenario(grid).with_values({"bids.carbon_cost_scale": 1.7})
    if is_drawn:
        scenario = scenario.with_values({"bids.file": None})
    path = tmp_path / "out/template.csv"
    write_bids_template(read_source(scenario), scenario, path)
    assert_same_inputs(inputs_of(scenario, bids__file=path), inputs_of(scenario))
    cells = [cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row]
    assert not any(cell.startswith("=") for cell in cells)


def test_a_template_is_csv_or_xlsx(grid, tmp_path):
    scenario = load_scenario(grid)
    with pytest.raises(InputError, match="written as CSV"):
        write_bids_template(read_source(scenario), scenario, tmp_path / "bids.ods")


@pytest.mark.parametrize("text", ["=1", "+1", "-a", "@a", "\tx", "\rx", "  =1", "'=1"])
def test_formulas_are_made_inert(text):
    assert inert_text(text) == f"'{text}"


def test_plain_text_is_left_alone():
    assert [inert_text(text) for text in ("a=b", "", "'s-Hertogenbosch")] == [
        "a=b",
        "",
        "'s-Hertogenbosch",
    ]
