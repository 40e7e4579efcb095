"""The default plugin reads and validates a file by the declaration of its table."""

import pytest

from carbonclear import declarations
from carbonclear.discovery import Plugin
from carbonclear.plugins.declared import source as declared_source
from carbonclear.plugins.declared.settings import Settings
from carbonclear.quality.gate import validate_source
from carbonclear.sources import scenario as scenarios
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from tests.grids import write_small_grid

STATEMENT = """CREATE TABLE inputs.things (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    generator_id VARCHAR NOT NULL,
    to_bus_id VARCHAR,
    series_id VARCHAR,
    max_mw DOUBLE NOT NULL CHECK (max_mw >= 0),
    share DOUBLE NOT NULL DEFAULT 1 CHECK (share <= 1),
    steps INTEGER,
    is_firm BOOLEAN NOT NULL DEFAULT true
);"""
HEADER = "Name;Generator;To bus;Max (kW);share;steps;is firm\n"


@pytest.fixture
def with_things(tmp_path, monkeypatch):
    """`with_things(rows, **settings)` is the small grid's scenario with a section [things]."""
    declared, plugin = declarations.declared_columns, Plugin("things", ("things",))
    columns = {"inputs.things": declarations.columns_in(STATEMENT)}
    monkeypatch.setattr(declarations, "declared_columns", lambda t: columns.get(t) or declared(t))
    monkeypatch.setattr("carbonclear.inputs.EXTENSION_TABLES", ("things",))
    monkeypatch.setattr(scenarios.Scenario, "plugins", [plugin])
    assert plugin.layer("source") is declared_source

    def scenario(rows, **settings):
        (tmp_path / "things.csv").write_text(HEADER + rows)
        section = Settings(file=tmp_path / "things.csv", **settings)
        small = scenarios.load_scenario(write_small_grid(tmp_path, days=1))
        return small.model_copy(update={"things": section})

    return scenario


def test_rows_get_their_types_units_defaults_and_series(with_things, tmp_path):
    hours = "".join(f"2021-03-01 {hour:02}:00,{hour}\n" for hour in range(24))
    (tmp_path / "mw.csv").write_text("timestamp,b10\n" + hours)
    scenario = with_things(
        "B10;3_GAS;;2500;;;\nB2;1_COAL;4.0;0;50%;3;No\n", series=tmp_path / "mw.csv"
    )
    built = build_inputs(read_source(scenario), scenario)
    assert built.table("things").rows() == [
        ("B2", "1_COAL", "4", None, 0, 0.5, 3, False),
        ("B10", "3_GAS", None, "things/B10", 2.5, 1, None, True),
    ]
    assert built.series["things/B10"].to_list() == list(range(24))


def test_each_fault_is_named_with_its_line(with_things):
    faults = {
        "A;3_GAZ;;1;;;": "a generator that is in the market",
        "B;3_GAS;9;1;;;": "a bus that is in the market",
        "C;3_GAS;;-1;;;": "max_mw >= 0",
        "D;3_GAS;;1;50;;": "share <= 1",
        "E;3_GAS;;1;;1.5;": "a whole number",
        "F;3_GAS;;1;;;maybe": "true or false",
        "G;3_GAS;;;;;": "a value in every row of a required column",
        "H;3_GAS;;1;;;": "one row for each name, generator_id",
        "H;3_GAS;;2;;;": "one row for each name, generator_id",
    }
    scenario = with_things("\n".join(faults))
    findings = validate_source(read_source(scenario), scenario, None)
    errors = [f for f in findings if not f.passed and f.severity == "error"]
    found = {(f.expectation, row.line) for f in errors for row in f.samples}
    assert found == {(expected, line) for line, expected in enumerate(faults.values(), 2)}
    assert "did you mean '3_GAS'?" in "".join(f.advice for f in errors)
