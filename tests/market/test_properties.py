"""Properties that hold on any grid, tried on seeded random ones."""

import random
from dataclasses import replace
from unittest.mock import Mock

import ecos
import numpy as np
import pytest

from carbonclear.market import clear_interval, optimal_ranges
from carbonclear.market.by_hand import to_arrays
from carbonclear.market.solving import windows
from carbonclear.market.solving.audit import solve_literal
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Limits, Market
from tests.market.random_markets import independent_welfare, random_market

seeds = pytest.mark.parametrize("seed", range(20))
solvers = pytest.mark.parametrize("solver", ["ecos", "highs", "clarabel"])


def same(value):
    return pytest.approx(value, abs=1e-4, nan_ok=True)


def bidding(consumers, carbon_cost):
    return [replace(consumer, carbon_cost=carbon_cost) for consumer in consumers]


def within(values, ranges):
    return all(low - 1e-4 <= values[name] <= high + 1e-4 for name, (low, high) in ranges.items())


def test_the_random_markets_are_mostly_feasible_and_often_congested():
    hours = [clear_interval(*random_market(seed)) for seed in range(20)]
    assert sum(hour.status == "optimal" for hour in hours) >= 17
    assert sum(any(abs(p) > 0.01 for p in hour.shadow_price.values()) for hour in hours) >= 10


@seeds
@solvers
def test_by_class_and_literal_forms_agree(seed, solver):
    market = random_market(seed)
    system, limits = to_arrays(*market)
    expected = same(independent_welfare(*market))
    assert clear_interval(*market, solver=solver).welfare_usd == expected
    assert solve_literal(system, Market("carbon_aware"), limits, solver).welfare_usd[0] == expected


@seeds
def test_zero_carbon_costs_give_the_standard_market(seed):
    generators, consumers, lines = random_market(seed)
    standard = clear_interval(generators, consumers, lines, market="standard")
    agnostic = bidding(consumers, 0.0)
    assert standard.welfare_usd == same(independent_welfare(generators, agnostic, lines))
    assert clear_interval(generators, agnostic, lines).dispatch_mw == same(standard.dispatch_mw)


@seeds
def test_a_uniform_carbon_cost_gives_the_tax_market(seed):
    generators, consumers, lines = random_market(seed)
    uniform = clear_interval(generators, bidding(consumers, 23.0), lines)
    tax = {"market": "carbon_tax", "carbon_tax": 23.0}
    assert uniform.welfare_usd == same(
        clear_interval(generators, consumers, lines, **tax).welfare_usd
    )
    if uniform.status == "optimal":
        ranges = optimal_ranges(generators, consumers, lines, **tax)
        assert within(uniform.dispatch_mw, ranges.dispatch_mw)


@seeds
def test_reordering_participants_changes_no_welfare(seed):
    market = random_market(seed)
    shuffled = [random.Random(seed).sample(group, len(group)) for group in market]
    assert clear_interval(*shuffled).welfare_usd == same(clear_interval(*market).welfare_usd)


@seeds
@solvers
def test_every_result_lies_in_its_optimal_range(seed, solver):
    market = random_market(seed)
    hour = clear_interval(*market, solver=solver)
    if hour.status == "optimal":
        for name, ranges in vars(optimal_ranges(*market)).items():
            assert name == "emissions_t" or within(getattr(hour, name), ranges), name
    else:
        assert np.isnan(independent_welfare(*market))


@pytest.mark.parametrize("seed", range(6))
@solvers
def test_finding_pairs_as_needed_reaches_the_optimum(seed, solver, monkeypatch):
    monkeypatch.setattr(windows, "_MOST_PAIRS_STATED", 4)
    market = random_market(seed, generators=25, consumers=30, distinct=True)
    assert clear_interval(*market, solver=solver).welfare_usd == same(independent_welfare(*market))


@seeds
def test_giving_ecos_only_what_is_marginal_reaches_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(windows, "_MOST_SHIFT_FACTORS", 0)
    market = random_market(seed)
    assert clear_interval(*market).welfare_usd == same(independent_welfare(*market))


@pytest.mark.parametrize("seed", range(10))
def test_reused_prices_are_optimal_where_they_are_reused(seed, monkeypatch):
    generators, consumers, lines = random_market(seed)
    system, limits = to_arrays(generators, consumers, lines)
    rng = np.random.default_rng(seed)
    supply = limits.max_dispatch_mw * rng.uniform(0.7, 1.0, (30, len(generators)))
    demand = limits.max_demand_mw * rng.uniform(0.8, 1.2, (30, len(consumers)))
    hours = Limits(0 * supply, supply, 0 * demand, demand)
    solves = Mock(wraps=ecos.solve)
    monkeypatch.setattr(ecos, "solve", solves)
    clearer = Clearer(system, Market("carbon_aware"), "ecos")
    clearer.clear(hours)  # finds the congested lines, so that the next pass solves no hour twice
    solves.reset_mock()
    welfare = clearer.clear(hours).totals().welfare_usd
    assert solves.call_count < 30
    for hour in range(0, 30, 3):
        offers = [replace(g, max_mw=mw) for g, mw in zip(generators, supply[hour], strict=True)]
        bids = [
            replace(c, min_mw=0, max_mw=mw) for c, mw in zip(consumers, demand[hour], strict=True)
        ]
        assert welfare[hour] == same(independent_welfare(offers, bids, lines))
