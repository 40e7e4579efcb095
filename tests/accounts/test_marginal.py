import numpy as np
import pytest

from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from carbonclear.study.system import limits_from, system_from
from tests.accounts.systems import accounts_of, finite_differences, one_hour, round_numbered


def rates_at_one_bus(generators, consumers, market="standard", solver="highs"):
    system, limits = one_hour(2, [(0, 1, 100, 0, 999)], generators, consumers)
    return accounts_of(system, limits, market, solver)[1].marginal_rate[0]


def test_at_a_kink_the_rate_is_the_upward_one():
    coal_then_gas = [(0, 50, 10, 1.0), (0, 50, 20, 0.5)]
    assert rates_at_one_bus(coal_then_gas, [(0, 50, 50, 99, 0)]) == pytest.approx([0.5])


@pytest.mark.parametrize("solver", ["ecos", "highs"])
@pytest.mark.parametrize(("demand", "rate"), [(30, 0.5), (100, 1.0), (120, 1.0)])
def test_of_units_that_tie_the_cleaner_counts_first(solver, demand, rate):
    tied = [(0, 50, 10, 1.0), (0, 50, 10, 0.5), (1, 50, 10, 0.5)]
    consumers = [(0, demand, demand, 99, 0)]
    assert rates_at_one_bus(tied, consumers, solver=solver) == pytest.approx([rate])


def test_the_extra_mw_carries_its_consumers_carbon_cost():
    # Gas is worth its extra 10 $/MWh only to a consumer who bids over 20 $/t.
    units = [(0, 100, 10, 1.0), (0, 100, 20, 0.5)]
    consumers = [(0, 30, 30, 99, 0), (0, 30, 30, 99, 40)]
    assert rates_at_one_bus(units, consumers, "carbon_aware") == pytest.approx([1.0, 0.5])
    assert rates_at_one_bus(units, consumers, "standard") == pytest.approx([1.0, 1.0])


def test_a_mw_that_cannot_be_served_emits_nothing():
    assert rates_at_one_bus([(0, 50, 10, 1.0)], [(0, 50, 50, 99, 0)]).tolist() == [0]


@pytest.mark.parametrize("market", ["standard", "carbon_aware", "carbon_tax"])
def test_degenerate_markets_match_finite_differences(market):
    feasible = 0
    for seed in range(16):
        system, limits = round_numbered(seed)
        outcome, accounts = accounts_of(system, limits, market, "ecos" if seed % 3 else "highs")
        if outcome.feasible[0]:
            feasible += 1
            expected = finite_differences(system, outcome.market, limits, range(6))
            assert accounts.marginal_rate[0] == pytest.approx(expected, abs=1e-3), seed
    assert feasible >= 8


@pytest.mark.parametrize("name", ["year", "paper-year"])
def test_congested_hours_of_rts_gmlc_match_finite_differences(name):
    scenario, rng = load_scenario(name), np.random.default_rng(0)
    inputs = build_inputs(read_source(scenario), scenario)
    system, limits = system_from(inputs), limits_from(inputs)[::61]
    for market in ("standard", "carbon_aware"):
        outcome, accounts = accounts_of(system, limits, market)
        congested = np.flatnonzero((np.abs(outcome.shadow_price) > 0.01).any(axis=1))
        hours = rng.choice(congested, 4, replace=False)
        assert np.ptp(accounts.marginal_rate[hours], axis=1).max() > 0.1, "location never matters"
        for hour in hours:
            rates = accounts.marginal_rate[hour]
            consumers = [rates.argmin(), rates.argmax(), rng.integers(len(rates))]
            expected = finite_differences(system, outcome.market, limits[[hour]], consumers)
            assert rates[consumers] == pytest.approx(expected, abs=1e-3), (market, hour)
