"""Studies with extensions that a release stored open whole, and extend without `--replace`.

`studies-format-2.duckdb.xz` holds two days of each study of `write_scenario`, as the release
of format 2 cleared them with HiGHS, and `studies-format-2.toml` that release's hashes of the
inputs. Never edit them, nor what this file writes.
"""

import lzma
import tomllib
from pathlib import Path

import pytest

from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from carbonclear.study.identity import describe_source
from carbonclear.warehouse.draft import open_up_to_date
from tests.commands import in_process
from tests.grids import write_small_grid

SAMPLE = Path(__file__).with_name("studies-format-2.duckdb.xz")
HASHES = Path(__file__).with_name("studies-format-2.toml")
SETTINGS = {
    "extended": """
demand.daily_energy = [0.95, 1]
storage.file = "stores.csv"
generators.ramping = true
generators.ramp_scale = 0.25
contracts.file = "contracts.csv"
delivery.regions = "regions.csv"
markets.carbon_tax = 30
accounts.enabled = true
grid.marginal_costs = "costs.csv"
""",
    "committed": "generators.commitment = true\n",
}
FILES = {
    "stores.csv": "name,bus,power_mw,energy_mwh,round_trip_efficiency,cost\n"
    "Ridge store,5,20,60,0.81,0\nPort store,3,15,30,0.9,0.5\n",
    "contracts.csv": "consumer,generator,share,strike_price\n"
    "2,5_WIND,0.8,25\n4,1_COAL,0.2,\n3,5_WIND,0.1,\n",
    "regions.csv": "bus,region\n1,West\n2,North\n3,East\n4,West\n5,North\n",
    "costs.csv": "Year,Month,Day,Period,3_GAS\n"
    + "".join(f"2021,3,{day},{hour},{22 + hour % 9}\n" for day in "123" for hour in range(1, 25)),
}
MORE_GENERATOR_COLUMNS = [
    "Ramp Rate MW/Min,Min Up Time Hr,Min Down Time Hr,Start Heat Cold MBTU,Non Fuel Start Cost $",
    "0.2,6,4,100,50",
    "1,3,2,20,10",
    "0,0,0,0,0",
]


def write_scenario(folder, study):
    """Three days of the small grid, with every extension but commitment, or with commitment."""
    scenario = write_small_grid(folder, days=3)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    units = (folder / "gen.csv").read_text().splitlines()
    (folder / "gen.csv").write_text("".join(map("{},{}\n".format, units, MORE_GENERATOR_COLUMNS)))
    scenario.write_text(f'grid.source = "."\nbids.file = "bids.csv"\n{SETTINGS[study]}')
    return scenario


def hashes_of(path):
    scenario = load_scenario(path)
    record = describe_source(scenario, {}, build_inputs(read_source(scenario), scenario))
    return record.tables | {str(day): block.sha256 for day, block in record.blocks.items()}


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.duckdb").write_bytes(lzma.decompress(SAMPLE.read_bytes()))
    return tmp_path / "old.duckdb"


def stored_rows(query, warehouse, tables, where="true"):
    return {
        table: query(warehouse, f"SELECT {columns} FROM {table} WHERE {where} ORDER BY ALL")
        for table, columns in tables
    }


def tables_of(query, warehouse, having="true"):
    return query(
        warehouse,
        "SELECT schema_name || '.' || table_name, string_agg('\"' || column_name || '\"', ', ') "
        "FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) "
        f"WHERE table_name <> 'schema_version' GROUP BY schema_name, table_name HAVING {having}",
    )


@pytest.mark.parametrize("study", SETTINGS)
def test_the_inputs_have_the_hashes_that_the_release_gave_them(study, tmp_path):
    released = tomllib.loads(HASHES.read_text(encoding="utf-8"))[study]
    assert hashes_of(write_scenario(tmp_path, study)) == released


def test_an_upgrade_keeps_every_value(old, query):
    tables = tables_of(query, old)
    before = stored_rows(query, old, tables)
    assert all(rows for table, rows in before.items() if "sweep" not in table)
    with open_up_to_date(old):
        pass
    assert stored_rows(query, old, tables) == before


@pytest.mark.parametrize("study", SETTINGS)
def test_a_released_study_is_checked_reported_and_extended(study, old, run, query, tmp_path):
    tables = tables_of(query, old, having="bool_or(column_name = 'interval_start')")
    tables = [table for table in tables if table[0].startswith("results.")]
    stored_days = stored_rows(query, old, tables)
    for command in ("check", "report"):
        done = in_process(command, study, "--warehouse", old)
        assert done.returncode == 0, done.stdout + done.stderr

    summary = run(write_scenario(tmp_path / "grid", study), old, name=study)
    assert (summary.intervals_solved, summary.cleared_intervals, summary.violations) == (24, 72, 0)
    assert stored_rows(query, old, tables, "interval_start < '2021-03-03'") == stored_days
    assert in_process("check", study, "--warehouse", old).returncode == 0
