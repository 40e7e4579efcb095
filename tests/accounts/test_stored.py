"""Accounts in the warehouse: the check, the report's section and the statement."""

import csv
import shutil

import duckdb
import pytest
from typer.testing import CliRunner

from carbonclear.cli.app import app
from carbonclear.errors import InputError
from carbonclear.reporting.page import Folded
from carbonclear.reporting.study.accounts import accounts_section
from carbonclear.warehouse.schema import open_for_reading
from tests.grids import write_small_grid

AWKWARD_FUEL = '=Gas "B" $x'
SETTINGS = f"""
[emission_factors]
'{AWKWARD_FUEL}' = 0.6

[markets]
carbon_tax = 30

[accounts]
enabled = true
"""


@pytest.fixture(scope="module")
def stored(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("accounts")
    scenario, units = write_small_grid(folder), folder / "gen.csv"
    scenario.write_text(scenario.read_text() + SETTINGS)
    units.write_text(units.read_text().replace(",NG,", ',"=Gas ""B"" $x",'))
    run(scenario, folder / "accounts.duckdb", name="kept")
    return folder / "accounts.duckdb"


def statement(warehouse, *arguments):
    command = ["statement", *arguments, "--format", "csv", "--warehouse", str(warehouse)]
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    return list(csv.DictReader(result.stdout.splitlines()))


def test_four_accounts_add_up_in_every_market_and_hour(stored, query):
    summary = "SELECT rows_checked, violations FROM checks.summary WHERE check_name = ?"
    assert query(stored, summary, "account_totals") == [(4 * 3 * 48, 0)]


@pytest.mark.parametrize(
    ("damage", "accounts"),
    [
        ("UPDATE results.accounts SET average_rate = average_rate + 0.001", ["average"]),
        ("UPDATE results.accounts SET flow_traced_rate = 'nan'", ["flow-traced"]),
        ("UPDATE results.accounts SET shifted_marginal_rate = 2", ["shifted marginal"]),
        ("UPDATE results.assignment SET emission_factor = 2", ["market"]),
        ("DELETE FROM results.accounts", ["average", "flow-traced", "market", "shifted marginal"]),
    ],
)
def test_the_check_sees_damage(stored, tmp_path, damage, accounts):
    with duckdb.connect(shutil.copy(stored, tmp_path / "damaged.duckdb")) as connection:
        connection.execute(f"{damage} WHERE market = 'standard' AND interval_start = '2021-03-02'")
        found = connection.sql("SELECT subject FROM checks.account_totals ORDER BY 1").fetchall()
    assert found == [(f"{account} account",) for account in accounts]


def test_the_section_totals_are_system_emissions(stored, small_warehouse, query):
    with open_for_reading(stored) as opened:
        section = accounts_section(opened, "kept")
    standard, *others = (part.parts[0] for part in section.parts if isinstance(part, Folded))
    total = dict(zip(standard.titles, standard.rows[0], strict=True))
    emitted = "SELECT sum(emissions_t) FROM results.intervals WHERE market = 'standard'"
    for method in ("This market", "Average", "Flow-traced", "Shifted marginal"):
        assert total[f"{method} (t)"] == f"{query(stored, emitted)[0][0]:,.0f}"
    assert len(others) == 2
    with open_for_reading(small_warehouse) as opened:
        assert accounts_section(opened, "small") is None


def test_a_statement_is_the_consumers_results_and_its_sources_explain_its_tonnes(stored, query):
    rows = statement(stored, "3", "--from", "2021-03-02")
    results = query(
        stored,
        "SELECT demand_mw, price FROM results.consumers WHERE market = 'carbon_aware' "
        "AND consumer_id = '3' AND interval_start >= '2021-03-02' ORDER BY interval_start",
    )
    assert len(rows) == 24
    for row, (demand, price) in zip(rows, results, strict=True):
        coal, gas, wind = (float(row[f"from_{f}_mwh"]) for f in ("Coal", AWKWARD_FUEL, "Wind"))
        assert float(row["energy_mwh"]) == pytest.approx(demand) == coal + gas + wind
        assert float(row["payment_usd"]) == pytest.approx(demand * price)
        assert float(row["assigned_t"]) == pytest.approx(0.9606 * coal + 0.6 * gas, abs=1e-5)
        assert float(row["flow_traced_t"]) > 0


def test_a_statement_needs_no_accounts(small_warehouse):
    rows = statement(small_warehouse, "2", "small", "--market", "carbon_tax")
    assert len(rows) == 48
    assert "assigned_t" in rows[0] and "average_t" not in rows[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["33"], "no consumer '33'. Nearest are '3'"),
        (["3", "--market", "aware"], "no market 'aware'. Nearest are 'carbon_aware'"),
        (["3", "--from", "2022-01-01"], "no feasible hour on those days"),
    ],
)
def test_a_statement_names_what_is_wrong(stored, arguments, message):
    with pytest.raises(InputError, match=message):
        statement(stored, *arguments)
