"""Small days: some worked by hand, and properties of random ones."""

from dataclasses import replace

import numpy as np
import pytest

from carbonclear.errors import InputError
from carbonclear.market import (
    Consumer,
    Contract,
    Generator,
    Line,
    Store,
    clear_day,
    clear_interval,
)
from tests.market.random_markets import independent_welfare, random_market

SOLVERS = pytest.mark.parametrize("solver", ["ecos", "highs"])
SEEDS = pytest.mark.parametrize("seed", range(8))
HOURS = 4


@SOLVERS
@pytest.mark.parametrize(("carbon_cost", "charged", "tonnes"), [(0, 10, 21), (40, 0, 15)])
def test_a_store_does_not_launder_coal(solver, carbon_cost, charged, tonnes):
    # Stored coal costs 20 / 0.8 = 25 $/MWh and carries 1.25 t; gas costs 40 and carries 0.5 t.
    day = clear_day(
        [Generator("coal", [30, 0], 20, 1.0), Generator("gas", [0, 30], 40, 0.5)],
        [Consumer("town", 10, 200, carbon_cost)],
        stores=[Store("battery", 10, 10, 0.8)],
        solver=solver,
    )
    assert day.charge_mw["battery"] == [charged, 0]
    assert day.emissions_t == tonnes
    assert day.consumer_emissions_t["town"] == [10, tonnes - 10]


@SOLVERS
def test_a_store_rests_when_power_is_free(solver):
    day = clear_day(
        [Generator("wind", 99, 0, 0)],
        [Consumer("town", 10, 50, 20)],
        stores=[Store("battery", 10, 10, 0.8)],
        solver=solver,
    )
    assert day.charge_mw["battery"] == pytest.approx([0] * 24, abs=1e-3)


@SOLVERS
def test_load_moves_to_the_clean_hour_and_a_ramp_holds_it_back(solver):
    offers = [Generator("coal", [20, 0], 20, 1.0), Generator("gas", 20, 30, 0.2)]
    fleet = [Consumer("fleet", [12, 12], 90, 50, daily_mwh=12)]
    assert clear_day(offers, fleet, market="standard", solver=solver).demand_mw["fleet"] == [12, 0]
    offers[1] = replace(offers[1], max_mw=[0, 20])
    assert clear_day(offers, fleet, solver=solver).demand_mw["fleet"] == [0, 12]
    offers[1] = replace(offers[1], ramp_mw=5)
    assert clear_day(offers, fleet, solver=solver).demand_mw["fleet"] == [7, 5]


def test_an_infeasible_day_names_what_links_it():
    day = clear_day([Generator("coal", 9, 5, 1, ramp_mw=1)], [Consumer("c", [1, 8], 9, 0, [1, 8])])
    assert (day.status, day.cause) == ("infeasible", "the ramp limits")
    assert np.isnan(day.welfare_usd)


@SOLVERS
@pytest.mark.parametrize(("least_mw", "tonnes"), [(10, 10), (4, 4), (0, 0)])
def test_a_buyer_keeps_what_its_minimum_can_take(solver, least_mw, tonnes):
    hour = clear_interval(
        [Generator("wind", 10, 0, 0), Generator("coal", 50, 20, 1)],
        [Consumer("buyer", 10, 99, 0, least_mw), Consumer("green", 10, 99, 30)],
        contracts=[Contract("buyer", "wind", 1)],
        solver=solver,
    )
    assert hour.consumer_emissions_t["green"] == pytest.approx(tonnes, abs=1e-3)


@SOLVERS
def test_claims_stop_at_the_rating_and_at_the_shore(solver):
    offers = [Generator("wind", 30, 0, 0, bus="A"), Generator("coal", 50, 20, 1, bus="B")]
    bids = [Consumer("plain", 26, 99, bus="A"), Consumer("green", 20, 99, 30, bus="B")]
    regions = {"A": "north", "B": "south"}

    def tonnes(lines, regions):
        hour = clear_interval(offers, bids, lines, regions=regions, solver=solver)
        return hour.consumer_emissions_t["green"]

    line = [Line("AB", "A", "B", rating_mw=10)]
    # 4 MW flow south, so claims of 7 MW south and 3 MW north fill the line.
    assert [tonnes(line, None), tonnes(line, regions)] == pytest.approx([0, 13], abs=1e-4)
    assert tonnes([], {"A": "all", "B": "all"}) == 20


def test_what_an_hour_cannot_have_is_refused():
    town = [Consumer("town", 10, 50)]
    with pytest.raises(InputError, match="clear_day"):
        clear_interval([Generator("wind", [1, 2], 0, 0)], town)
    with pytest.raises(InputError, match="clear_day"):
        clear_interval([Generator("coal", 9, 0, 1, ramp_mw=1)], town)
    with pytest.raises(InputError, match=r"such as 0\.85"):
        Store("battery", 1, 1, 85)


def random_day(seed):
    rng = np.random.default_rng(seed)
    offers, bids, lines = random_market(seed)
    offers = [
        replace(g, max_mw=list(g.max_mw * rng.uniform(0, 1, HOURS)))
        if index % 2
        else replace(g, ramp_mw=12)
        for index, g in enumerate(offers)
    ]
    bids = [replace(c, min_mw=0, daily_mwh=(0, 0.7 * HOURS * c.max_mw)) for c in bids]
    return offers, bids, lines, [Store("S", 20, 30, 0.8, bus=str(rng.integers(5)))]


def close(value):
    return pytest.approx(value, abs=0.02)


@SEEDS
def test_no_bids_is_the_standard_market_and_equal_bids_are_a_tax(seed):
    offers, bids, lines, stores = random_day(seed)
    for cost, rules in (
        (0, {"market": "standard"}),
        (35, {"market": "carbon_tax", "carbon_tax": 35}),
    ):
        equal = [replace(c, carbon_cost=cost) for c in bids]
        expected = clear_day(offers, bids, lines, stores, solver="highs", **rules).welfare_usd
        assert clear_day(offers, equal, lines, stores).welfare_usd == close(expected)


@SEEDS
def test_more_freedom_never_lowers_welfare_and_an_empty_store_changes_nothing(seed):
    offers, bids, lines, stores = random_day(seed)
    day, without = clear_day(offers, bids, lines, stores), clear_day(offers, bids, lines)
    wider = [replace(c, daily_mwh=(0, 1.2 * c.daily_mwh[1])) for c in bids]
    assert without.welfare_usd - 0.02 <= day.welfare_usd
    assert day.welfare_usd - 0.02 <= clear_day(offers, wider, lines, stores).welfare_usd
    assert sum(map(sum, day.consumer_emissions_t.values())) == close(day.emissions_t)
    empty = clear_day(offers, bids, lines, [replace(stores[0], energy_mwh=0)])
    assert (empty.dispatch_mw, empty.charge_mw) == (without.dispatch_mw, {"S": [0] * HOURS})


@SEEDS
def test_finer_regions_never_raise_welfare_and_leave_the_standard_market_alone(seed):
    market = random_market(seed)
    splits = [{str(bus): str(bus // size) for bus in range(5)} for size in (8, 2, 1)]
    whole, halves, buses = (clear_interval(*market, regions=r).welfare_usd for r in splits)
    assert whole == close(independent_welfare(*market))
    assert buses - 0.02 <= halves <= whole + 0.02
    divided = clear_interval(*market, market="standard", regions=splits[-1])
    assert divided.dispatch_mw == clear_interval(*market, market="standard").dispatch_mw
