"""A second opinion: the literal problem, solved with another solver."""

from dataclasses import dataclass, replace

import numpy as np

from carbonclear.market.arrays import Floats
from carbonclear.market.formulation import Formulation, literal_formulation
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.engine import Engine, has_many_stored_classes
from carbonclear.market.system import DEFAULT_SOLVER, Limits, Market, SolverName, System

# Beyond this many generator-consumer pairs one literal solve takes longer than most whole runs.
MOST_LITERAL_PAIRS = 100_000


@dataclass(frozen=True)
class SecondOpinion:
    """Rates per hour, one entry an interval. They are NaN where it is infeasible.

    Attributes:
        welfare_usd: Only a window's mean is unique.
        payments_usd: What consumers pay at their prices.
    """

    form: str
    solvers: list[SolverName]
    welfare_usd: Floats
    emissions_t: Floats
    payments_usd: Floats


def second_opinion(
    system: System, market: Market, limits: Limits, first_solver: SolverName
) -> SecondOpinion:
    """`limits` is one day if the system links intervals."""
    solver: SolverName = DEFAULT_SOLVER if first_solver == "highs" else "highs"
    pairs = len(system.generators.bus) * len(system.consumers.bus)
    # A day has few classes, so each of its intervals weighs about a twelfth of a literal hour.
    weight = max(len(limits) / 12, 1) if system.links_intervals else 1
    if pairs * weight <= MOST_LITERAL_PAIRS and not has_many_stored_classes(
        _literal(system, market)
    ):
        return solve_literal(system, market, limits, solver)
    outcome = Clearer(system, market, solver).clear(limits)
    totals, paid = outcome.totals(), (outcome.consumer_price * outcome.demand_mw).sum(axis=1)
    rates = np.where(outcome.feasible, [totals.welfare_usd, totals.emissions_t, paid], np.nan)
    return SecondOpinion("by class", outcome.solvers, *rates)


def solve_literal(
    system: System, market: Market, limits: Limits, solver: SolverName
) -> SecondOpinion:
    """Every generator by every consumer, every angle and every branch, with no accelerator."""
    form, generators, consumers = _literal(system, market), system.generators, system.consumers
    solution = Engine(form, solver, accelerate=False).solve(limits)
    dispatch_mw = generators.dispatch_mw(form, solution, limits)
    fixed_usd = limits.cost_of(0 * dispatch_mw) + generators.fixed_cost_usd_per_h.sum()
    price = solution.duals["balance"][:, consumers.bus] - solution.duals["demand"]
    paid = (price * consumers.demand_mw(form, solution, limits)).sum(axis=1)
    rates = [-solution.objective - fixed_usd, dispatch_mw @ generators.emission_factor, paid]
    return SecondOpinion(
        "literal", list(solution.solvers), *np.where(solution.feasible, rates, np.nan)
    )


def _literal(system: System, market: Market) -> Formulation:
    """Stores and regions are defined by emission factor, so extensions need those classes."""
    form = literal_formulation(system, market)
    if not system.extensions:
        return form
    return replace(form, offers=form.offers.with_classes(form.offers.class_values))
