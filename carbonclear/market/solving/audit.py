"""A second opinion: the paper's literal problem, solved with the other solver."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.model import Formulation, all_pairs
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.sides import literal_sides, step_limits
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.program import compile_program
from carbonclear.market.solving.solvers import Solver
from carbonclear.market.system import Floats, Limits, Market, SolverName, System

# Beyond this many generator-consumer pairs one literal solve takes longer than most whole runs.
MOST_LITERAL_PAIRS = 100_000


@dataclass(frozen=True)
class SecondOpinion:
    """Welfare in $/h for each interval, NaN where infeasible, and how it was found."""

    form: str
    solvers: list[SolverName]
    welfare_usd: Floats


def literal_formulation(system: System, market: Market) -> Formulation:
    """Every generator by every consumer, every angle and every branch: nothing merged."""
    offers, bids = literal_sides(system, market)
    return Formulation(PowerFlow(system.network), offers, bids, all_pairs(offers, bids))


def solve_literal(
    system: System, market: Market, limits: Limits, solver: SolverName
) -> SecondOpinion:
    program = compile_program(literal_formulation(system, market))
    engine = Solver(program, solver)
    bounds = zip(*program.bounds(step_limits(system, limits)), strict=True)
    answers = [engine.solve(lower, upper) for lower, upper in bounds]
    cost = np.array([np.nan if s is None else program.cost @ s.values for s, _ in answers])
    welfare = -cost - system.generators.fixed_cost_usd_per_h.sum()
    return SecondOpinion("literal", [name for _, name in answers], welfare)


def second_opinion(
    system: System, market: Market, limits: Limits, first_solver: SolverName
) -> SecondOpinion:
    solver: SolverName = "highs" if first_solver == "ecos" else "ecos"
    if len(system.generators.bus) * len(system.consumers.bus) <= MOST_LITERAL_PAIRS:
        return solve_literal(system, market, limits, solver)
    outcome = Clearer(system, market, solver).clear(limits)
    welfare = np.where(outcome.feasible, outcome.totals().welfare_usd, np.nan)
    return SecondOpinion("by class", outcome.solvers, welfare)
