"""Every SQL block in the README and the docs answers on a real warehouse."""

import re
from pathlib import Path

import duckdb
import polars as pl
import pytest

ROOT = Path(__file__).parents[1]
# Windy days, on which lines hold back clean power.
DAYS = {"first_day": "2020-01-01", "last_day": "2020-01-02"}
BLOCKS = {
    f"{page.name}-{number}": sql
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for number, sql in enumerate(re.findall(r"```sql\n(.*?)```", page.read_text("utf-8"), re.S), 1)
}


@pytest.fixture(scope="module")
def ask(run, sweep, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    scenario, warehouse = folder / "year.toml", folder / "recipes.duckdb"
    scenario.write_text("accounts.enabled = true\n")
    run(scenario, warehouse, solver="highs", **DAYS)
    taxes = {"markets.carbon_tax": [10, 40]}
    sweep("year", warehouse, draws=2, vary=taxes, **DAYS)
    with duckdb.connect(warehouse, read_only=True) as connection:
        yield lambda sql: connection.sql(sql).pl()


def recipe(ask, number):
    return ask(BLOCKS[f"recipes.md-{number}"])


def total(ask, column, market):
    return ask("FROM results.intervals").filter(market=market)[column].sum()


@pytest.mark.parametrize("block", BLOCKS)
def test_a_block_returns_rows(ask, block):
    assert not ask(BLOCKS[block]).is_empty()


def test_cost_per_tonne_follows_from_the_stored_rows(ask):
    bid = ask("FROM inputs.consumers").row(by_predicate=pl.col("consumer_id") == "101", named=True)
    mine = ask("FROM results.consumers").filter(consumer_id="101")
    kept = (bid["utility"] - pl.col("price")) * pl.col("demand_mw")
    surplus = dict(mine.group_by("market").agg(kept.sum()).rows())
    sourced = ask("FROM analytics.assignment").filter(consumer_id="101")
    emitted = pl.col("assigned_mw") * pl.col("emission_factor")
    tonnes = dict(sourced.group_by("market").agg(emitted.sum()).rows())
    avoided, cost = (by["standard"] - by["carbon_aware"] for by in (tonnes, surplus))
    assert recipe(ask, 1).row(0) == pytest.approx((avoided, cost, cost / avoided))


def test_only_full_lines_hold_back_power_and_no_more_than_is_unused(ask):
    lines = recipe(ask, 2)
    flows = ask("FROM results.branches JOIN inputs.branches USING (branch_id)")
    full = flows.filter(pl.col("flow_mw").abs() > pl.col("max_flow_mw") - 1e-3)
    clean = ask("FROM analytics.generation_by_fuel").filter(market="carbon_aware", emissions_t=0)
    assert set(lines["branch_id"]) <= set(full["branch_id"])
    unused = (clean["available_mwh"] - clean["generation_mwh"]).sum()
    assert lines["unused_clean_mwh"].is_between(0.001, unused + 0.001).all()


def test_changes_add_up_to_those_of_the_totals(ask):
    tonnes, energy = (
        total(ask, column, "carbon_aware") - total(ask, column, "standard")
        for column in ("emissions_t", "generation_mwh")
    )
    claimed, moved, real, _ = recipe(ask, 3).row(0)
    assert -real == pytest.approx(tonnes) == moved - claimed
    assert recipe(ask, 4)["change_mwh"].sum() == pytest.approx(energy)


def test_agnostic_consumers_get_the_dirtier_power_and_money_balances(ask):
    assert recipe(ask, 5)["consumers"].to_list() == ["bids a carbon cost", "carbon-agnostic"]
    for _, paid, *received in recipe(ask, 8).rows():
        assert sum(received) == pytest.approx(paid)


def test_the_sweeps_first_draw_is_the_study(ask):
    change = 100 * (
        total(ask, "emissions_t", "carbon_aware") / total(ask, "emissions_t", "standard") - 1
    )
    ((draws, lowest, _, highest),) = recipe(ask, 9).rows()
    assert draws == 2 and lowest < highest
    assert pytest.approx(change) in (lowest, highest)
