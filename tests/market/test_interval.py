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
from carbonclear.market.by_hand import to_arrays
from carbonclear.market.formulation import formulation
from carbonclear.market.solving import interior
from carbonclear.market.solving.adjustments import Adjuster
from carbonclear.market.solving.program import compile_program
from carbonclear.market.system import Market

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
    monkeypatch.setitem(interior.ECOS_TOLERANCES, "max_iters", 1)
    hour = clear_interval([CHEAP, DEAR], [TOWN], [Line("tie", "west", "east")], solver="ecos")
    assert (hour.solver, hour.welfare_usd) == ("highs", 90 * 40)


@pytest.mark.parametrize("solver", ["ecos", "highs", "clarabel"])
def test_unbounded_welfare_is_an_error_and_no_solution(solver):
    with pytest.raises(RunError, match="no upper limit"):
        clear_interval([Generator("g", 1e30, 5, 0)], [Consumer("c", 1e30, 50)], solver=solver)


def test_idle_classes_are_lowered_but_active_ones_only_verified():
    units = [Generator(str(factor), 9, 1, factor) for factor in (0.0, 0.5, 1.0)]
    system, limits = to_arrays(units, [Consumer("town", 10, 50, carbon_cost=10)], [])
    form = formulation(system, Market("carbon_aware"))
    program = compile_program(form)
    values, duals = np.zeros((2, len(program.cost))), np.zeros((2, len(program.target)))
    values[:, program.columns["dispatch"]], values[:, program.columns["demand"]] = [5, 5, 0], 10
    duals[:, program.rows["supply"]] = [[2, -3, 900], [2, -2, 900]]
    duals[:, program.rows["demand"]] = -2
    hours = program.problems(form, limits[[0, 0]])
    adjusted = Adjuster(form, program).adjusted(hours, values, duals)
    assert adjusted.duals[:, program.rows["supply"]].tolist() == [[2, -3, -8], [2, -2, -8]]
    assert adjusted.is_sound.tolist() == [True, False]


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
