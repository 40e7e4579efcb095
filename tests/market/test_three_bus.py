"""The paper's three-bus table. Ranges over all optima come from an independent solver."""

import pytest

from carbonclear.market import Consumer, Generator, clear_interval, optimal_ranges

GENERATORS = [Generator("1", 20, 8, 0.6), Generator("2", 10, 10, 0.2), Generator("3", 25, 6, 1.0)]
QUANTITIES = [
    "demand_mw",
    "dispatch_mw",
    "generator_price",
    "consumer_price",
    "emissions_t",
    "consumer_emissions_t",
]
# carbon costs: welfare, then QUANTITIES with "low-high" where optima differ
TABLE = {
    (0, 0, 0): "500 | 15 15 15 | 20 0 25 | 8-10 8-10 8-10 | 8-10 8-10 8-10 | 37 | 9-15 9-15 9-15",
    (15, 15, 15): "70 | 0-15 0-15 0-15 | 20 10 0 | 9 15 3-6 | 18 18 18 | 14 | 0-9 0-9 0-9",
    (0, 15, 0): "405 | 15 15 15 | 10 10 25 | 8 14 8 | 8 17 8 | 33 | 13-15 5 13-15",
    (0, 15, 5): "340 | 15 15 15 | 10-20 10 15-25 | 8 14 6 | 6 17 11 | 29-33 | 15 5 9-13",
    (0, 15, 10): "295 | 15 15 15 | 20 10 15 | 8-9 14-15 6 | 6 17-18 14-15 | 29 | 15 5 9",
    (0, 15, 15): "250 | 15 15 15 | 20 10 15 | 8-9 14-15 6 | 6 17-18 17-18 | 29 | 15 5-9 5-9",
    (0, 15, 20): "235 | 15 15 0-10 | 5-15 10 15 | 8 14 6 | 6 17 18 | 20-26 | 15 5-9 0-2",
    (0, 15, 25): "235 | 15 15 0 | 5 10 15 | 8 14 6 | 6 17 18-19 | 20 | 15 5 0",
}


def consumers(carbon_costs):
    return [Consumer(str(n), 15, 18, cost) for n, cost in enumerate(carbon_costs, start=1)]


def expected(carbon_costs):
    welfare, *cells = TABLE[carbon_costs].split("|")
    ranges = [[[float(end) for end in v.split("-")] for v in cell.split()] for cell in cells]
    return float(welfare), [[(ends[0], ends[-1]) for ends in cell] for cell in ranges]


def listed(result, quantity):
    value = getattr(result, quantity)
    return list(value.values()) if isinstance(value, dict) else [value]


@pytest.mark.parametrize("carbon_costs", TABLE)
def test_ranges_match(carbon_costs):
    ranges = optimal_ranges(GENERATORS, consumers(carbon_costs))
    assert [listed(ranges, quantity) for quantity in QUANTITIES] == expected(carbon_costs)[1]


@pytest.mark.parametrize("solver", ["ecos", "highs"])
@pytest.mark.parametrize("carbon_costs", TABLE)
def test_cleared_values_match(carbon_costs, solver):
    hour = clear_interval(GENERATORS, consumers(carbon_costs), solver=solver)
    welfare, table = expected(carbon_costs)
    assert (hour.welfare_usd, hour.solver) == (pytest.approx(welfare, abs=1e-5), solver)
    for quantity, ranges in zip(QUANTITIES, table, strict=True):
        for value, (low, high) in zip(listed(hour, quantity), ranges, strict=True):
            assert low - 1e-5 <= value <= high + 1e-5, quantity


def test_equal_bids_get_an_equal_mix():
    hour = clear_interval(GENERATORS, consumers((0, 15, 15)), solver="highs")
    assert hour.consumer_emissions_t == {"1": 15, "2": 7, "3": 7}
