"""Every check passes on a real run, and fails on data corrupted in its own way."""

import pytest

from tests.commands import carbonclear
from tests.pipeline.stored import change

# The first hour in which all three generators run, and the first in which L4 is congested.
HOUR = "market = 'carbon_aware' AND interval_start = (SELECT min(interval_start) FROM ({}))"
MIXED = HOUR.format(
    "SELECT interval_start FROM results.generators WHERE market = 'carbon_aware' "
    "GROUP BY ALL HAVING min(dispatch_mw) > 5"
)
CONGESTED = HOUR.format("FROM results.branches WHERE market = 'carbon_aware' AND shadow_price > 1")


def update(table, assignment, subject, hour=MIXED):
    return f"UPDATE results.{table} SET {assignment} WHERE {subject} AND {hour}"


COAL, GAS, WIND = (f"generator_id = '{name}'" for name in ("1_COAL", "3_GAS", "5_WIND"))
NUDGE = "carbon_adjustment = carbon_adjustment + 0.01"
CORRUPTIONS = [
    ("generator_ordering", "as clean", update("generators", "carbon_adjustment = 1", COAL)),
    ("generator_ordering", "as clean", update("generators", "carbon_adjustment = 'nan'", COAL)),
    (
        "consumer_ordering",
        "as much",
        update("consumers", "carbon_adjustment = 99", "consumer_id = '3'"),
    ),
    ("shared_consumer", "equal for all", update("generators", NUDGE, GAS)),
    ("shared_generator", "equal for all", update("consumers", NUDGE, "consumer_id = '4'")),
    ("budget_balance", "paid in", update("consumers", "price = price + 0.01", "consumer_id = '2'")),
    ("individual_rationality", "no loss", update("generators", "price = 19", COAL)),
    ("best_response", "no gain", update("generators", "price = 500", GAS)),
    ("best_response", "no gain", update("consumers", "price = 500", "consumer_id = '2'")),
    (
        "transmission_optimality",
        "distance",
        update("branches", "shadow_price = 1", "branch_id = 'L1'"),
    ),
    (
        "transmission_optimality",
        "distance",
        update("branches", "shadow_price = -shadow_price", "true", CONGESTED),
    ),
    (
        "transmission_optimality",
        "rent",
        update("buses", "nodal_price = 3", "bus_id = '5'", CONGESTED),
    ),
    ("transmission_optimality", "angles", update("buses", "angle_rad = 1", "bus_id = '3'")),
    (
        "carbon_manager_optimality",
        "never negative",
        update("consumers", "carbon_adjustment = carbon_adjustment - 0.01", "consumer_id = '4'"),
    ),
    (
        "carbon_manager_optimality",
        "where assigned",
        update("consumers", NUDGE, "consumer_id = '4'"),
    ),
    ("carbon_manager_optimality", "convex", update("generators", "carbon_adjustment = 0", GAS)),
    ("feasibility", "dispatch within", update("generators", "dispatch_mw = 99", WIND)),
    ("feasibility", "demand within", update("consumers", "demand_mw = 1", "consumer_id = '2'")),
    ("feasibility", "flow within", update("branches", "flow_mw = 61", "branch_id = 'L4'")),
    (
        "feasibility",
        "nodal balance",
        update("branches", "flow_mw = flow_mw + 0.01", "branch_id = 'L2'"),
    ),
    ("feasibility", "dispatch assigned", update("assignment", "emission_factor = 0", "true")),
    ("feasibility", "demand assigned", update("assignment", "carbon_cost = 0", "true")),
    ("feasibility", "not negative", update("assignment", "assigned_mw = -assigned_mw", "true")),
    ("price_composition", "nodal price", update("generators", NUDGE, WIND)),
    (
        "stored_totals",
        "sum of its rows",
        update("intervals", "emissions_t = emissions_t + 1", "true"),
    ),
    ("stored_totals", "sum of its rows", update("intervals", "welfare_usd = NULL", "true")),
    ("completeness", "as many", f"DELETE FROM results.buses WHERE bus_id = '1' AND {MIXED}"),
    (
        "completeness",
        "as many",
        f"INSERT INTO results.intervals FROM results.intervals WHERE {MIXED}",
    ),
]


def test_a_real_run_passes_every_check(small_warehouse, query):
    summary = query(
        small_warehouse, "SELECT check_name, rows_checked, violations FROM checks.summary"
    )
    assert {name for name, rows, _ in summary if rows} >= {check for check, _, _ in CORRUPTIONS}
    assert [name for name, _, violations in summary if violations] == []


def test_every_view_of_residuals_is_a_check(small_warehouse, query):
    views = query(
        small_warehouse, "SELECT view_name FROM duckdb_views() WHERE schema_name = 'residuals'"
    )
    ((definition,),) = query(
        small_warehouse, "SELECT sql FROM duckdb_views() WHERE view_name = 'all_checks'"
    )
    names = query(small_warehouse, "FROM checks.names")
    assert set(names) == set(views) - {("all_checks",)}
    assert all(f"residuals.{name}" in definition for (name,) in names)


@pytest.mark.parametrize(
    ("check", "rule", "corruption"), CORRUPTIONS, ids=[f"{c[0]}: {c[1]}" for c in CORRUPTIONS]
)
def test_a_check_catches_its_corruption(check, rule, corruption, warehouse, query):
    change(warehouse, corruption)
    assert any(rule in broken for (broken,) in query(warehouse, f"SELECT rule FROM checks.{check}"))
    assert query(
        warehouse, "SELECT violations > 0 FROM checks.summary WHERE check_name = ?", check
    ) == [(True,)]


def test_an_idle_units_adjustment_is_checked_too(warehouse, query):
    change(warehouse, "UPDATE results.generators SET carbon_adjustment = 900 WHERE dispatch_mw = 0")
    assert query(warehouse, "FROM checks.generator_ordering")


def test_the_check_command_shows_offending_rows(warehouse):
    assert carbonclear("check", "--warehouse", warehouse).returncode == 0
    change(warehouse, update("generators", "price = 19", COAL))
    result = carbonclear("check", "small", "--warehouse", warehouse)
    assert result.returncode == 1
    assert "generator 1_COAL: 'no loss ($/h)' is off by" in result.stdout
