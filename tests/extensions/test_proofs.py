"""The SQL checks pass on sound days, and each new one fails on corrupted rows."""

import io

import polars as pl
import pytest

from carbonclear.market.solving import windows
from carbonclear.market.system import Market
from carbonclear.study.batch import Batch, Job, clear_batch
from carbonclear.warehouse.checks import ACROSS_DAYS
from tests.extensions.random_studies import random_study
from tests.pipeline.stored import change

MARKETS = [Market("standard"), Market("carbon_aware"), Market("carbon_tax", 25)]


def violations(seed, solver):
    """The audit runs too, and raises if its literal form disagrees."""
    study = random_study(seed)
    job = Job("random", study, MARKETS, study.series["interval_start"].to_list())
    cleared = clear_batch(Batch([], [job], solver, with_accounts=True))
    verdicts = pl.read_parquet(io.BytesIO(cleared.files["000000.verdicts"]))
    return verdicts.filter(pl.col("violations") > 0)["check_name", "worst_error"].rows()


@pytest.mark.parametrize("seed", range(12))
def test_random_studies_pass_every_check(seed):
    assert violations(seed, ["ecos", "highs"][seed % 2]) == []


@pytest.mark.parametrize("seed", range(12, 16))
def test_they_do_so_when_solved_as_large_days(seed, monkeypatch):
    monkeypatch.setattr(windows, "_MOST_SHIFT_FACTORS", 0)
    assert violations(seed, ["ecos", "highs"][seed % 2]) == []


@pytest.mark.parametrize("seed", range(16, 24))
def test_they_do_so_when_pairs_and_stored_classes_are_generated(seed, monkeypatch):
    monkeypatch.setattr(windows, "_MOST_PAIRS_STATED", 0)
    monkeypatch.setattr(windows, "_MOST_PAIRS_STATED_WHERE_LINKED", 0)
    assert violations(seed, ["ecos", "highs", "clarabel"][seed % 3]) == []


def update(table, setting, where="true"):
    return f"UPDATE {table} SET {setting} WHERE {where}"


CLASSES, CONTRACTS = "results.storage_classes", "results.contracts"
CLEANER = (
    "discharge_mw = CASE WHEN emission_factor = 0 THEN (SELECT sum(discharge_mw) FROM "
    f"{CLASSES} o WHERE (o.market, o.interval_start, o.storage_id) = "
    "(c.market, c.interval_start, c.storage_id)) ELSE 0 END"
)
CORRUPTIONS = [
    ("storage_levels", "level follows", update(f"{CLASSES} c", CLEANER)),
    ("storage_levels", "nothing negative", update(CLASSES, "level_mwh = level_mwh - 1")),
    ("storage_levels", "within energy", update("inputs.storage", "energy_mwh = 1")),
    ("storage_levels", "share the power", update("inputs.storage", "max_charge_mw = 1")),
    ("storage_levels", "sums of the classes", update("results.storage", "level_mwh = 0")),
    ("storage_optimality", "other charging", update(CLASSES, "stored_value = stored_value + 5")),
    ("storage_optimality", "other discharging", update(CLASSES, "stored_value = stored_value - 5")),
    ("storage_optimality", "other keeping", update(CLASSES, "energy_price = 0")),
    ("storage_optimality", "only at its limit", update("inputs.storage", "energy_mwh = 999")),
    ("storage_optimality", "no loss", update("inputs.storage", "cost_usd_per_mwh = 500")),
    ("daily_energy", "within the daily band", update("inputs.daily_energy", "max_share = 0.1")),
    ("daily_energy", "daily price", update("inputs.daily_energy", "max_share = 9")),
    ("daily_energy", "daily price", "DELETE FROM results.daily_energy"),
    ("ramping", "within the ramp", update("inputs.ramps", "ramp_mw = 1")),
    ("ramping", "ramp price", update("results.ramps", "ramp_price = -ramp_price")),
    ("best_response", "no gain", "DELETE FROM results.ramps"),
    ("best_response", "no gain", update("results.daily_energy", "daily_price = 0")),
    ("ramping", "no loss", update("results.generators", "price = 1")),
    ("carbon_balance", "emitted", update("results.assignment", "emission_factor = 0")),
    ("carbon_balance", "pools plus", update("results.pools", "assigned_mw = 1")),
    # The same MWh is delivered to its buyer and assigned from the pool.
    (
        "feasibility",
        "all dispatch assigned",
        update(CONTRACTS, "delivered_mw = delivered_mw + released_mw, released_mw = 0"),
    ),
    ("feasibility", "all dispatch assigned", "DELETE FROM results.transfers"),
    ("feasibility", "nodal balance", update("results.storage", "charge_mw = 0")),
    ("contracts", "make the share", update(CONTRACTS, "delivered_mw = delivered_mw + 1")),
    (
        "contracts",
        "within their limits",
        update(CONTRACTS, "released_mw = delivered_mw + released_mw, delivered_mw = 0"),
    ),
    ("contracts", "no gain", update(CONTRACTS, "contract_price = contract_price + 1")),
    ("contracts", "seller's", update("results.generators", "carbon_adjustment = 3")),
    ("contract_money", "as the contracts say", update("results.generators", "price = price + 1")),
    ("contract_money", "as the contracts say", update("results.consumers", "price = price + 1")),
    ("delivery", "within the ratings", update("results.transfers", "sent_mw = 999")),
    ("delivery", "not negative", update("results.transfers", "sent_mw = -sent_mw")),
    ("delivery", "room left", update("results.borders", "delivery_price = 5")),
    ("delivery", "what is sent", update("results.borders", "delivery_price = 5")),
    (
        "delivery",
        "sending more",
        update("results.pool_prices", "carbon_adjustment = 9", "region = 'East'"),
    ),
    ("delivery", "one region", update("results.without_regions", "welfare_usd = 0")),
    (
        "generator_ordering",
        "stored or",
        update("results.pool_prices", "carbon_adjustment = 9", "is_stored"),
    ),
    (
        "budget_balance",
        "money",
        update("results.pool_prices", "carbon_adjustment = 9", "region = 'East'"),
    ),
    ("stored_totals", "sum of its rows", update("inputs.storage", "cost_usd_per_mwh = 9")),
    ("account_totals", "adds up", update("results.accounts", "flow_traced_rate = 0")),
    ("completeness", "as many", f"DELETE FROM {CLASSES} WHERE emission_factor = 0"),
]
TESTED_ELSEWHERE = (
    *ACROSS_DAYS,
    "ac_flow",
    "line_losses",
    "price_parts",
    "losses",
    "lost_load",
    "recharges",
    "reserves",
    "reserve_optimality",
)


def test_a_study_with_everything_passes_every_check(full_warehouse, query):
    summary = "SELECT min(rows_checked) > 0, sum(violations) FROM checks.summary "
    summary += f"WHERE check_name NOT IN {TESTED_ELSEWHERE}"
    assert query(full_warehouse, summary) == [(True, 0)]


@pytest.mark.parametrize(
    ("check", "rule", "corruption"), CORRUPTIONS, ids=[f"{c[0]}: {c[1]}" for c in CORRUPTIONS]
)
def test_a_check_catches_its_corruption(check, rule, corruption, full_copy, query):
    change(full_copy, corruption)
    assert any(rule in broken for (broken,) in query(full_copy, f"SELECT rule FROM checks.{check}"))
