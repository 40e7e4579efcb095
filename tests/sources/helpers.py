"""What the tests of readers and of the gate share."""

from dataclasses import fields
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal

from carbonclear.inputs import Inputs
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Market
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import Scenario, load_scenario
from carbonclear.study.system import limits_from, system_from

# Bus 4 is isolated, generator 3 is off, and so is branch 3.
CASE = """\
function mpc = tiny
mpc.version = '2';
mpc.baseMVA = 50;
mpc.bus = [
    1 3 0  0 0 0 1 1 0 230 1 1.1 0.9;
    2 1 40 0 0 0 1 1 0 230 1 1.1 0.9;
    3 1 60 0 0 0 2 1 0 230 1 1.1 0.9;
    4 4 99 0 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
    1 0 0 0 0 1 100 1 80 0;
    3 0 0 0 0 1 100 1 90 10;
    2 0 0 0 0 1 100 0 50 0;
];
mpc.branch = [
    1 2 0 0.1 0 0   0 0 0 0 1 -360 360;
    2 3 0 0.2 0 Inf 0 0 2 3 1 -360 360;
    1 3 0 0.1 0 70  0 0 0 0 0 -360 360;
    3 4 0 0.1 0 70  0 0 0 0 1 -360 360;
];
mpc.gencost = [
    2 0 0 2 10 7 0 0 0 0;
    1 0 0 3 10 300 50 1100 90 2300;
    2 0 0 2 1 0 0 0 0 0;
];
mpc.genfuel = {'coal'; 'ng'; 'wind'};
"""


def write_case(folder: Path, text: str = CASE, **values: object) -> Scenario:
    """A MATPOWER case with fixed demand. In `values`, grid__hvdc stands for grid.hvdc."""
    (folder / "tiny.m").write_text(text)
    return with_fixed_demand(folder / "tiny.m").with_values(dotted(values))


def with_fixed_demand(case: Path) -> Scenario:
    """The settings under which the standard market is a DC optimal power flow."""
    return Scenario().with_values(
        {"grid.source": case, "grid.minimum_output": "enforced", "demand.flexibility": [1, 1]}
    )


def dotted(values: dict[str, object]) -> dict[str, object]:
    return {key.replace("__", "."): value for key, value in values.items()}


def inputs_of(scenario: Scenario | Path | str, **values: object) -> Inputs:
    loaded = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    loaded = loaded.with_values(dotted(values))
    return build_inputs(read_source(loaded), loaded)


def cleared(inputs: Inputs, market: str = "standard") -> Outcome:
    return Clearer(system_from(inputs), Market(market), "highs").clear(limits_from(inputs))


def assert_same_inputs(found: Inputs, expected: Inputs) -> None:
    """Equal to the last bit, but for the branches' rows in their file."""
    assert found.interval_minutes == expected.interval_minutes
    for field in fields(Inputs):
        frames = getattr(found, field.name), getattr(expected, field.name)
        if isinstance(frames[0], pl.DataFrame):
            assert_frame_equal(
                *(f.select(pl.exclude("source_row")) for f in frames), check_exact=True
            )


def edit(path: Path, old: str, new: str) -> None:
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))
