"""Optimal ranges: the lowest and highest value of each result over all optima of an interval.

Take any one optimal solution with its duals. The optimal solutions are then exactly the feasible
ones that keep every variable with a non-zero reduced cost where it is. The optimal duals are
exactly those whose reduced costs have the signs that this solution's active bounds allow.
Each result is minimised and maximised over one of these two sets.
"""

from dataclasses import dataclass, replace

import highspy
import numpy as np
import scipy.sparse as sparse

from carbonclear.errors import InputError, RunError
from carbonclear.market.arrays import Floats
from carbonclear.market.formulation import literal_formulation
from carbonclear.market.matrices import membership
from carbonclear.market.solving.audit import MOST_LITERAL_PAIRS
from carbonclear.market.solving.clearing import infeasibility_causes
from carbonclear.market.solving.highs import WarmHighs, load_highs, run_highs
from carbonclear.market.solving.linear import Answer
from carbonclear.market.solving.program import Program, compile_program
from carbonclear.market.system import Limits, Market, System

# HiGHS's own tolerance for feasibility, in MW and in $/MWh.
_ZERO = 1e-7


@dataclass(frozen=True)
class Ranges:
    """Each array has a lowest and a highest value in its last axis. Prices may be unbounded."""

    dispatch_mw: Floats
    demand_mw: Floats
    generator_price: Floats
    consumer_price: Floats
    consumer_emissions_t: Floats
    emissions_t: Floats


def find_ranges(system: System, market: Market, limits: Limits) -> Ranges:
    """The ranges in the one interval of `limits`, before any rule picks among the optima."""
    if (system.network.efficiency != 1).any():
        raise InputError("Optimal ranges are for a lossless grid, and this one has lossy links.")
    form = literal_formulation(system, market)
    offers, bids = form.offers.with_classes(form.offers.class_values), form.bids
    if offers.class_count * bids.class_count > MOST_LITERAL_PAIRS:
        raise InputError(
            f"Optimal ranges handle up to {MOST_LITERAL_PAIRS:,} pairs of an emission factor and "
            f"a consumer, and this grid has {offers.class_count * bids.class_count:,}. "
            "Use emission factors by fuel."
        )
    form = replace(form, offers=offers)
    program = compile_program(form)
    problem = program.problems(form, limits)[0]
    program = replace(program, lower=problem.lower, upper=problem.upper, cost=problem.cost.copy())
    solution = WarmHighs(is_long=False).solve(program.matrix, problem)
    if solution is None:
        cause = infeasibility_causes(limits)[0]
        raise RunError(f"The interval is infeasible ({cause}), so it has no optimal ranges.")

    generators, consumers = system.generators, system.consumers
    solutions, duals = _optimal_solutions(program, solution), _optimal_duals(program, solution)
    variable = sparse.eye_array(len(program.cost), format="csr")
    dispatch, demand, assigned = (
        variable[program.columns[name]] for name in ("dispatch", "demand", "assigned")
    )
    supply_class, demand_class = np.divmod(range(assigned.shape[0]), bids.class_count)
    emissions = membership(demand_class, bids.class_count) * offers.class_values[supply_class]

    dual = sparse.eye_array(len(program.target), format="csr")
    nodal_price, supply_dual, demand_dual = (
        dual[program.rows[name]] for name in ("balance", "supply", "demand")
    )
    generator_class = np.searchsorted(offers.class_values, generators.emission_factor)
    steps = membership(generators.steps.generator, len(generators.bus))
    return Ranges(
        dispatch_mw=_extremes(solutions, steps @ dispatch),
        demand_mw=_extremes(solutions, demand),
        consumer_emissions_t=_extremes(solutions, emissions @ assigned),
        emissions_t=_extremes(solutions, emissions.sum(axis=0)[None, :] @ assigned)[0],
        generator_price=_extremes(
            duals, nodal_price[generators.bus] + supply_dual[generator_class]
        ),
        consumer_price=_extremes(duals, nodal_price[consumers.bus] - demand_dual),
    )


def _optimal_solutions(program: Program, solution: Answer) -> highspy.Highs:
    pinned = np.abs(program.cost - program.matrix.T @ solution.duals) > _ZERO
    lower = np.where(pinned, solution.values, program.lower)
    upper = np.where(pinned, solution.values, program.upper)
    return load_highs(
        np.zeros(len(lower)), program.matrix, (lower, upper), (program.target, program.target)
    )


def _optimal_duals(program: Program, solution: Answer) -> highspy.Highs:
    at_lower = solution.values - program.lower <= _ZERO
    at_upper = program.upper - solution.values <= _ZERO
    free = np.full(len(program.target), np.inf)
    return load_highs(
        np.zeros(len(free)),
        sparse.csc_array(program.matrix.T),
        (-free, free),
        (np.where(at_lower, -np.inf, program.cost), np.where(at_upper, np.inf, program.cost)),
    )


def _extremes(optima: highspy.Highs, quantities: sparse.csr_array) -> Floats:
    """The lowest and highest value of each row of `quantities` over a set of optima."""
    quantities = sparse.csr_array(quantities)
    columns = np.arange(quantities.shape[1], dtype=np.int32)
    extremes = np.empty((quantities.shape[0], 2))
    for row in range(len(extremes)):
        weights = quantities[[row]].toarray()[0]
        for end, sign in enumerate((1.0, -1.0)):
            optima.changeColsCost(len(columns), columns, sign * weights)
            # The set holds the solution it was built from, so it is never empty.
            bounded = run_highs(optima) == highspy.HighsModelStatus.kOptimal
            extremes[row, end] = sign * (optima.getObjectiveValue() if bounded else -np.inf)
    return extremes + 0.0
