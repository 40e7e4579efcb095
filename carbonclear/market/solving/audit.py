"""A second opinion: the literal problem, solved with another solver."""

from dataclasses import dataclass, replace

import numpy as np

from carbonclear.market.arrays import Floats
from carbonclear.market.formulation import Formulation, literal_formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.solvers import second_solver
from carbonclear.market.solving.windows import has_many_stored_classes
from carbonclear.market.system import Limits, Market, SolverName, System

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
    """`limits` is one window if the system links intervals."""
    solver = second_solver(first_solver, has_cones=system.has_cones)
    pairs = len(system.generators.bus) * len(system.consumers.bus)
    # A day has few classes, so each of its intervals weighs about a twelfth of a literal hour.
    weight = max(len(limits) / 12, 1) if system.links_intervals else 1
    if pairs * weight <= MOST_LITERAL_PAIRS and not has_many_stored_classes(
        _literal(system, market)
    ):
        return solve_literal(system, market, limits, solver)
    return opinion_in(Clearer(system, market, solver).clear(limits))


def solve_literal(
    system: System, market: Market, limits: Limits, solver: SolverName
) -> SecondOpinion:
    """Every generator by every consumer, every angle and every branch, with no accelerator."""
    clearer = Clearer(system, market, solver, _literal(system, market), accelerate=False)
    if system.links_intervals or not system.has_losses:
        return opinion_in(clearer.as_stated(limits), "literal")
    # With losses the engine joins intervals in one problem, which has one objective.
    alone = [opinion_in(clearer.as_stated(limits[w]), "literal") for w in system.windows(limits)]
    rates = ([one.welfare_usd, one.emissions_t, one.payments_usd] for one in alone)
    return SecondOpinion("literal", [one.solvers[0] for one in alone], *np.hstack(list(rates)))


def opinion_in(outcome: Outcome, form: str = "by class") -> SecondOpinion:
    """A steered window's welfare is net of what its guide charges, since only that is unique."""
    limits, generators = outcome.limits, outcome.system.generators
    if form == "literal" or limits.aims:
        fixed_usd = limits.cost_of(0 * outcome.dispatch_mw) + generators.fixed_cost_usd_per_h.sum()
        welfare = -outcome.solution.objective - fixed_usd
    else:
        welfare = outcome.totals().welfare_usd
    paid = (outcome.consumer_price * outcome.demand_mw).sum(axis=1)
    rates = [welfare, outcome.dispatch_mw @ generators.emission_factor, paid]
    return SecondOpinion(form, outcome.solvers, *np.where(outcome.feasible, rates, np.nan))


def _literal(system: System, market: Market) -> Formulation:
    """Stores and regions are defined by emission factor, so extensions need those classes."""
    form = literal_formulation(system, market)
    if not system.extensions:
        return form
    return replace(form, offers=form.offers.with_classes(form.offers.class_values))
