"""The locational marginal emission rate (LMCE): what one more MW of a consumer's demand emits.

The extra MW is firm, and carries that consumer's own carbon cost. Everyone answers it, flexible
demand included. Where several dispatches have the best welfare the cleanest counts, before and
after, so the rate does not depend on which of them a solver gave. At a kink it is the upward rate.
A MW that cannot be served changes nothing, so its rate is zero. Where intervals are linked, the
rate counts the whole day's emissions.
"""

from dataclasses import replace

import numpy as np

from carbonclear.errors import RunError
from carbonclear.market.accounts.lexicographic import Lexicographic, at_bounds
from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.extensions.data import Contracts, Regions
from carbonclear.market.formulation import Formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.blocks import Blocks
from carbonclear.market.solving.optima import injections
from carbonclear.market.solving.program import Program, compile_program
from carbonclear.market.system import Limits, Network

_AT_RATING_MW = 1e-4


def marginal_rates(outcome: Outcome, limits: Limits) -> Floats:
    """t/MWh, one row an interval and one column a consumer. Zero in infeasible intervals."""
    system = outcome.system
    if not system.carbon_costs(outcome.market).any():  # then claims do not steer the dispatch
        unlimited = replace(system.extensions, contracts=Contracts(), regions=Regions())
        system = replace(system, extensions=unlimited)
    blocks, is_linked = (
        Blocks(system, outcome.market, by_factor=True),
        system.extensions.link_intervals,
    )
    limits = blocks.limits(limits)
    rates = np.zeros_like(limits.min_demand_mw)
    # Only branches at their rating matter, but the cleanest optimum may fill other ones.
    is_watched = _is_full(system.network, outcome.flow_mw[outcome.feasible]).any(axis=0)
    for stretch in limits.days() if is_linked else [np.arange(len(limits))]:
        unsettled = stretch[outcome.feasible[stretch]]
        together = len(stretch) if is_linked else 1
        while len(unsettled):
            form = replace(blocks.form, watched=np.flatnonzero(is_watched), intervals=together)
            program = compile_program(form)
            rates[unsettled], values = _rates_as_stated(form, program, limits[unsettled])
            injection = injections(form, program.by_name(values, program.columns))
            missed = _is_full(system.network, form.grid.flows(form.grid.angles(injection)))
            missed &= ~is_watched
            is_watched = is_watched | missed.any(axis=0)
            unsettled = unsettled[np.repeat(missed.reshape(len(values), -1).any(axis=1), together)]
    return blocks.by_consumer(rates)


def _rates_as_stated(form: Formulation, program: Program, limits: Limits) -> tuple[Floats, Floats]:
    """The rates and the cleanest optimum of each interval."""
    factors = np.zeros(len(program.cost))
    factors[program.columns["dispatch"]] = np.tile(
        form.offers.class_values[form.offers.carbon_class], form.intervals
    )
    # A firm MW enters every equation as that consumer's own demand does, but for its daily band.
    pushes = -program.matrix[:, program.columns["demand"]].toarray()
    pushes[program.rows.get("daily", slice(0))] = 0.0
    bounds, costs = program.bounds(limits), program.costs(limits)
    market, response = Lexicographic(program, factors), Lexicographic(program, factors)

    rates = np.empty((len(bounds[0]), pushes.shape[1]))
    values = np.empty((len(bounds[0]), len(factors)))
    for interval, (lower, upper) in enumerate(zip(*bounds, strict=True)):
        if limits.extra_cost is not None:
            priced = replace(program, cost=costs[interval])
            market, response = Lexicographic(priced, factors), Lexicographic(priced, factors)
        if not market.solve(lower, upper):
            raise RunError(
                "HiGHS finds an interval infeasible that was cleared, so it has no marginal rate. "
                "Run again with --solver highs."
            )
        values[interval] = market.values
        stops = at_bounds(market.values, lower, upper)
        rates[interval], holds = market.rates(pushes, stops)
        if not holds.all():
            rates[interval, ~holds] = _rates_at_kink(response, pushes[:, ~holds], stops, factors)
    return rates.reshape(len(limits), -1), values


def _rates_at_kink(
    response: Lexicographic, pushes: Floats, stops: tuple[Flags, Flags], factors: Floats
) -> Floats:
    """Find the best response itself, in which a variable at a bound can only move away from it."""
    lower, upper = np.where(stops[0], 0.0, -np.inf), np.where(stops[1], 0.0, np.inf)
    rates = np.zeros(pushes.shape[1])
    is_open = np.ones(len(rates), dtype=np.bool_)
    while is_open.any():
        consumer = is_open.argmax()
        is_open[consumer] = False
        response.set_target(pushes[:, consumer].copy())
        if response.solve(lower, upper):
            rates[consumer] = factors @ response.values
            # The same units usually answer many other consumers too.
            others, holds = response.rates(pushes, stops)
            rates[is_open & holds] = others[is_open & holds]
            is_open &= ~holds
    return rates


def _is_full(network: Network, flow_mw: Floats) -> Flags:
    room = np.minimum(network.max_flow_mw - flow_mw, flow_mw - network.min_flow_mw)
    is_full: Flags = (room < _AT_RATING_MW) & ~network.is_dc
    return is_full
