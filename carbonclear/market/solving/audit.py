"""A second opinion: the literal problem, solved with the other solver."""

from dataclasses import dataclass, replace

import numpy as np

from carbonclear.market.arrays import Floats
from carbonclear.market.components.contracts import with_bounds
from carbonclear.market.formulation import Formulation
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.sides import literal_sides, step_limits, with_classes
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.linear import Constraints
from carbonclear.market.solving.program import compile_program
from carbonclear.market.solving.solvers import Solver
from carbonclear.market.system import DEFAULT_SOLVER, Limits, Market, SolverName, System

# Beyond this many generator-consumer pairs one literal solve takes longer than most whole runs.
MOST_LITERAL_PAIRS = 100_000


@dataclass(frozen=True)
class SecondOpinion:
    """Welfare in $/h for each interval or linked day, NaN if infeasible, and how it was found."""

    form: str
    solvers: list[SolverName]
    welfare_usd: Floats


def literal_formulation(system: System, market: Market) -> Formulation:
    """Every generator by every consumer, every angle and every branch: nothing merged.

    The extensions are defined by emission factor, so with them generators are in classes.
    """
    offers, bids = literal_sides(system, market)
    if system.extensions:
        offers = with_classes(offers, offers.class_values)
    return Formulation(PowerFlow(system.network), offers, bids, extensions=system.extensions)


def solve_literal(
    system: System, market: Market, limits: Limits, solver: SolverName
) -> SecondOpinion:
    """`limits` is one day if the system links intervals."""
    together = len(limits) if system.extensions.link_intervals else 1
    program = compile_program(replace(literal_formulation(system, market), intervals=together))
    steps = step_limits(system, with_bounds(system.extensions.contracts, limits))
    engine, windows = Solver(solver, is_long=together > 1), program.problems(steps)
    constraints, costs = Constraints(program.matrix, program.cones, program.in_cones), windows.cost
    answers = [engine.solve(constraints, windows[number]) for number in range(len(windows))]
    values = np.array([s.values if s else program.cost * np.nan for s, _ in answers])
    variable = ((costs - program.accounts["tie-breaker"]) * values).sum(axis=1) / together
    running = (
        limits.cost_of(np.zeros_like(limits.min_dispatch_mw)).reshape(-1, together).mean(axis=1)
    )
    welfare = -variable - running - system.generators.fixed_cost_usd_per_h.sum()
    return SecondOpinion("literal", [name for _, name in answers], welfare)


def second_opinion(
    system: System, market: Market, limits: Limits, first_solver: SolverName
) -> SecondOpinion:
    solver: SolverName = DEFAULT_SOLVER if first_solver == "highs" else "highs"
    pairs = len(system.generators.bus) * len(system.consumers.bus)
    # A day has few classes, so each of its intervals weighs about a twelfth of a literal hour.
    weight = max(len(limits) / 12, 1) if system.extensions.link_intervals else 1
    if pairs * weight <= MOST_LITERAL_PAIRS:
        return solve_literal(system, market, limits, solver)
    outcome = Clearer(system, market, solver).clear(limits)
    welfare = np.where(outcome.feasible, outcome.totals().welfare_usd, np.nan)
    if system.extensions.link_intervals:
        welfare = welfare.mean(keepdims=True)
    return SecondOpinion("by class", outcome.solvers[: len(welfare)], welfare)
