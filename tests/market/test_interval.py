import doctest
import math

import numpy as np
import pytest

from carbonclear.errors import InputError, RunError
from carbonclear.market import (
    Consumer,
    Generator,
    Line,
    clear_interval,
    interval,
    optimal_ranges,
)
from carbonclear.market.solving import solvers
from carbonclear.market.solving.adjustments import settle_adjustments

CHEAP = Generator("cheap", 100, 10, 1.0, bus="west")
DEAR = Generator("dear", 100, 30, 0.5, bus="east")
TOWN = Consumer("town", 90, 50, bus="east")


def test_docstring_examples():
    failed, attempted = doctest.testmod(interval)
    assert attempted > 0
    assert failed == 0


@pytest.mark.parametrize("solver", ["ecos", "highs"])
@pytest.mark.parametrize("hvdc", [False, True])
def test_a_congested_line_splits_the_prices(solver, hvdc):
    line = Line("tie", "east", "west", rating_mw=40, hvdc=hvdc)
    hour = clear_interval([CHEAP, DEAR], [TOWN], [line], solver=solver)
    assert hour.generator_price == pytest.approx({"cheap": 10, "dear": 30})
    assert (hour.flow_mw, hour.shadow_price) == ({"tie": -40}, {"tie": -20})


def test_flows_divide_against_the_reactances():
    lines = [Line("short", "west", "east", 0.1), Line("long", "west", "east", 0.2)]
    assert clear_interval([CHEAP], [TOWN], lines).flow_mw == {"short": 60, "long": 30}


@pytest.mark.parametrize(
    ("generator", "consumer", "cause"),
    [
        ({"min_mw": 95}, {}, "minimum output above demand"),
        ({"max_mw": 10}, {"min_mw": 20}, "demand above supply"),
        ({}, {"min_mw": 50}, "the network"),
    ],
)
@pytest.mark.parametrize("solver", ["ecos", "highs"])
def test_an_infeasible_hour_names_its_cause(generator, consumer, cause, solver):
    market = (
        [Generator(**vars(CHEAP) | generator)],
        [Consumer(**vars(TOWN) | consumer)],
        [Line("tie", "west", "east", rating_mw=40)],
    )
    hour = clear_interval(*market, solver=solver)
    assert (hour.status, hour.cause) == ("infeasible", cause)
    assert math.isnan(hour.emissions_t)
    with pytest.raises(RunError, match=cause):
        optimal_ranges(*market)


def test_highs_takes_over_when_ecos_cannot_finish(monkeypatch):
    monkeypatch.setitem(solvers.ECOS_TOLERANCES, "max_iters", 1)
    hour = clear_interval([CHEAP, DEAR], [TOWN], [Line("tie", "west", "east")], solver="ecos")
    assert (hour.solver, hour.welfare_usd) == ("highs", 90 * 40)


def test_idle_classes_are_lowered_but_active_ones_only_verified():
    factors, costs = np.array([0.0, 0.5, 1.0]), np.array([10.0])
    duals = (np.array([[2.0, -3.0, 900.0], [2.0, -2.0, 900.0]]), np.full((2, 1), -2.0))
    class_mw = (np.array([[5.0, 5.0, 0.0]] * 2), np.full((2, 1), 10.0))
    settled = settle_adjustments(factors, costs, class_mw, duals)
    assert settled.supply.tolist() == [[0, -5, -10], [0, -4, -10]]
    assert settled.sound.tolist() == [True, False]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Generator("g", 10, 5, -0.1), "emission_factor of 0 or more"),
        (lambda: Consumer("c", 10, 5, carbon_cost=-1), "carbon_cost of 0 or more"),
        (lambda: Consumer("c", 10, math.nan), "finite utility"),
        (lambda: Consumer("c", 10, 5, min_mw=11), "min_mw ≤ max_mw"),
        (lambda: Line("l", "a", "b", reactance=0), "reactance other than 0"),
        (lambda: clear_interval([CHEAP, CHEAP], [TOWN]), "'cheap' is used 2 times"),
        (lambda: clear_interval([], [TOWN]), "at least one generator"),
        (lambda: clear_interval([CHEAP], [TOWN], market="green"), "Unknown market"),
        (lambda: clear_interval([CHEAP], [TOWN], solver="cplex"), "Unknown solver"),
        (lambda: clear_interval([CHEAP], [TOWN], carbon_tax=5), "only then"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
