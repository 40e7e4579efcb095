"""The locational marginal emission rate (LMCE): what one more MW of a consumer's demand emits.

The extra MW is firm, and carries that consumer's own carbon cost. Everyone answers it, flexible
demand included. Where several dispatches have the best welfare the cleanest counts, before and
after, so the rate does not depend on which of them a solver gave. At a kink it is the upward rate.
A MW that cannot be served changes nothing, so its rate is zero.
"""

import numpy as np

from carbonclear.errors import RunError
from carbonclear.market.accounts.lexicographic import Lexicographic, at_bounds
from carbonclear.market.matrices import sum_by
from carbonclear.market.model import Formulation, all_pairs
from carbonclear.market.outcome import Outcome
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.sides import MergedSide, literal_sides, step_limits, with_classes
from carbonclear.market.solving.program import Program, compile_program
from carbonclear.market.system import Flags, Floats, Limits, Network

_AT_RATING_MW = 1e-4


def marginal_rates(outcome: Outcome, limits: Limits) -> Floats:
    """t/MWh, one row an interval and one column a consumer. Zero in infeasible intervals."""
    system = outcome.system
    offers, bids = literal_sides(system, outcome.market)
    merged = MergedSide(with_classes(offers, offers.class_values))
    bids = with_classes(bids, bids.class_values)
    steps = step_limits(system, limits)
    limits = Limits(
        merged.merge(steps.min_dispatch_mw),
        merged.merge(steps.max_dispatch_mw),
        steps.min_demand_mw,
        steps.max_demand_mw,
    )
    grid, pairs = PowerFlow(system.network), all_pairs(merged.side, bids)

    rates = np.zeros_like(outcome.demand_mw)
    unsettled = np.flatnonzero(outcome.feasible)
    # Only branches at their rating matter, but the cleanest optimum may fill other ones.
    is_watched = _is_full(system.network, outcome.flow_mw[unsettled]).any(axis=0)
    while len(unsettled):
        form = Formulation(grid, merged.side, bids, pairs, np.flatnonzero(is_watched))
        program = compile_program(form)
        rates[unsettled], values = _rates_as_stated(form, program, limits[unsettled])
        missed = _is_full(system.network, _flows(form, program, values)) & ~is_watched
        unsettled, is_watched = unsettled[missed.any(axis=1)], is_watched | missed.any(axis=0)
    return rates


def _rates_as_stated(form: Formulation, program: Program, limits: Limits) -> tuple[Floats, Floats]:
    """The rates and the cleanest optimum of each interval."""
    factors = np.zeros(len(program.cost))
    factors[program.columns["dispatch"]] = form.offers.class_values[form.offers.carbon_class]
    # A firm MW enters every equation as that consumer's own demand does.
    pushes = -program.matrix[:, program.columns["demand"]].toarray()
    market, response = Lexicographic(program, factors), Lexicographic(program, factors)

    rates = np.empty((len(limits), pushes.shape[1]))
    values = np.empty((len(limits), len(factors)))
    for interval, (lower, upper) in enumerate(zip(*program.bounds(limits), strict=True)):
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
    return rates, values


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


def _flows(form: Formulation, program: Program, values: Floats) -> Floats:
    grid, buses, columns = form.grid, form.grid.network.bus_count, program.columns
    injection = (
        sum_by(values[:, columns["dispatch"]], form.offers.bus, buses)
        - sum_by(values[:, columns["demand"]], form.bids.bus, buses)
        - values[:, columns["dc_flow"]] @ grid.outflow[:, grid.dc_branches].T
    )
    return grid.flows(grid.angles(injection))


def _is_full(network: Network, flow_mw: Floats) -> Flags:
    room = np.minimum(network.max_flow_mw - flow_mw, flow_mw - network.min_flow_mw)
    is_full: Flags = (room < _AT_RATING_MW) & ~network.is_dc
    return is_full
