"""What losses and AC flow read of each format, and what they refuse."""

import shutil
from pathlib import Path

import polars as pl
import pytest

from carbonclear.errors import InputError
from carbonclear.quality.gate import validate_source
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from tests.losses.test_by_hand import EXAMPLE
from tests.sources.helpers import CASE, dotted, edit, inputs_of, write_case
from tests.sources.networks import scenario_of
from tests.sources.test_pypsa_kinds import adding, town


@pytest.fixture
def grid(tmp_path):
    return Path(shutil.copytree(EXAMPLE, tmp_path / "grid"))


@pytest.mark.parametrize(
    ("power_flow", "file", "old", "new", "severity", "words"),
    [
        ("losses", "branch.csv", ",R,", ",Other,", "error", "R"),
        ("losses", "branch.csv", "0.02", "0", "warning", "none loses power"),
        ("losses", "branch.csv", "0.02", "2", "warning", "1 branch would lose over half"),
        ("losses", "branch.csv", "0.02", "-0.02", "warning", "is cleared without losses"),
        ("ac", "gen.csv", "QMax MVAR", "Other", "error", "QMax MVAR"),
        ("ac", "gen.csv", "-100,100", "100,-100", "error", "from 100.0 to -100.0 MVAr"),
        ("ac", "bus.csv", "0,0.95,1.05\n2", "0,,\n2", "warning", "so 0.95 or 1.05 per unit"),
        ("ac", "bus.csv", "20,0.95,1.05", "20,218,242", "error", "voltages per unit"),
    ],
)
def test_the_gate_names_each_fault(power_flow, file, old, new, severity, words, grid):
    edit(grid / file, old, new)
    scenario = load_scenario(grid / "losses.toml").with_values({"grid.power_flow": power_flow})
    findings = validate_source(read_source(scenario), scenario, None)
    said = [f.describe() for f in findings if not f.passed and f.severity == severity]
    assert any(words in text and file in text for text in said), said


def test_a_matpower_resistance_is_on_the_base_of_its_case(tmp_path):
    scenario = write_case(tmp_path, CASE.replace("1 2 0 0.1", "1 2 0.02 0.1"))
    assert inputs_of(scenario, grid__power_flow="losses").table("line_losses").rows() == [
        ("1", 0.02 / 50)
    ]


def test_a_pypsa_resistance_is_in_ohms(tmp_path):
    network = adding(town([100, 100]), "Bus", "hills", v_nom=200)
    network.add("Line", "line", bus0="hills", bus1="town", r=8, x=40, s_nom=200)
    scenario = scenario_of(network, tmp_path, grid__power_flow="losses")
    assert inputs_of(scenario).table("line_losses").rows() == [("line", pytest.approx(8 / 200**2))]
    with pytest.raises(InputError, match="which a PyPSA network does not hold"):
        scenario.with_values({"grid.power_flow": "ac"})


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"accounts__enabled": True}, 'accounts cannot be computed with power_flow = "losses"'),
        ({"grid__power_flow": "ac", "generators__commitment": True}, "both cones and whole"),
    ],
)
def test_what_cannot_be_combined_is_refused(values, words):
    with pytest.raises(InputError, match=words):
        inputs_of(EXAMPLE / "losses.toml", **values)


def test_regions_are_refused_where_losses_are_shared_between_islands(tmp_path):
    apart = CASE.replace("2 3 0 0.2 0 Inf 0 0 2 3 1", "2 3 0 0.2 0 Inf 0 0 2 3 0")
    values = dotted({"grid__power_flow": "losses", "delivery__regions": "bus"})
    with pytest.raises(InputError, match="no claim can pass between this grid's islands"):
        inputs_of(write_case(tmp_path, apart).with_values(values))


def test_no_resistance_gives_the_inputs_of_a_lossless_study(tmp_path):
    lossless = inputs_of(write_case(tmp_path)).tables()
    found = inputs_of(write_case(tmp_path), grid__power_flow="losses").tables()
    assert found.keys() == lossless.keys()
    assert all(map(pl.DataFrame.equals, found.values(), lossless.values()))
