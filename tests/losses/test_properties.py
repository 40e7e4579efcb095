"""On random mixes of components, losses and AC flow give an optimum of the literal model."""

import polars as pl
import pytest

from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Market
from carbonclear.study.system import limits_from, system_from
from tests.extensions.random_studies import detailed_study, fleet_study, linked_study
from tests.literal.clearing import clear
from tests.literal.test_against_product import MARKETS, SOLVERS, product_tables
from tests.losses.studies import with_ac, with_losses
from tests.seeds import seeds
from tests.windows.stored import store

# The literal model is solved only to its solver's usual tolerances, on about $100,000.
NEAR = {"abs": 0.2}


def welfare(study, market, solver="ecos"):
    outcome = Clearer(system_from(study), market, solver).clear(limits_from(study))
    assert outcome.feasible.all()
    return outcome.totals().welfare_usd @ study.clock["weight_h"].to_numpy()


def literal_welfare(study, market):
    totals = clear(study, market.name, carbon_tax=market.carbon_tax, by_class=True)
    return totals["welfare_usd"].sum()


@pytest.mark.long
@pytest.mark.parametrize(
    ("add", "seed"),
    [(with_losses, 0), (with_losses, 1), (with_losses, 5), (with_ac, 2), (with_ac, 6)],
)
def test_every_check_passes_at_the_literal_optimum(add, seed):
    study = add(detailed_study(seed), seed)
    intervals = product_tables(study, seed)["intervals"]
    for market in MARKETS[:2]:
        found = intervals.filter(market=market.name)["welfare_usd"]
        assert found.null_count() == 0
        assert found.sum() == pytest.approx(literal_welfare(study, market), **NEAR)


@pytest.mark.parametrize("seed", seeds(1, 2))
def test_hardly_any_resistance_gives_the_lossless_result(seed):
    study = with_losses(detailed_study(seed), seed, most=1e-10)
    # At a negative price, a line without a rating could invent any loss.
    rated = study.table("line_losses").filter(pl.col("branch_id") != "unrated")
    study = study.with_tables(line_losses=rated)
    lossless = study.with_tables(line_losses=study.table("line_losses").clear())
    assert welfare(study, MARKETS[1], SOLVERS[seed]) == pytest.approx(
        literal_welfare(lossless, MARKETS[1]), **NEAR
    )


@pytest.mark.parametrize("add", [with_losses, with_ac])
@pytest.mark.parametrize(("bid", "market"), [(0.0, MARKETS[0]), (25.0, MARKETS[2])])
def test_zero_bids_give_the_standard_market_and_equal_bids_the_tax(add, bid, market):
    study = add(detailed_study(5), 5)
    study = study.with_tables(consumers=study.consumers.with_columns(carbon_cost=pl.lit(bid)))
    assert welfare(study, Market("carbon_aware")) == pytest.approx(
        literal_welfare(study, market), **NEAR
    )


def test_pairs_are_generated_with_cones_too():
    study = with_losses(fleet_study(0, 16, 12), 0)
    assert welfare(study, MARKETS[1]) == pytest.approx(literal_welfare(study, MARKETS[1]), **NEAR)


@pytest.mark.long
@pytest.mark.parametrize(("seed", "window_days"), [(1, None), (2, 2)])
def test_linked_days_pass_every_check(seed, window_days, blank):
    store(blank, with_losses(linked_study(seed, window_days), seed), solver=SOLVERS[seed])
    assert blank.rows("FROM results.intervals WHERE status <> 'optimal'") == []
    assert blank.rows("FROM meta.check_results WHERE violations > 0") == []
