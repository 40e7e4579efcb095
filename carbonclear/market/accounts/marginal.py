"""The locational marginal emission rate (LMCE): what one more MW of a consumer's demand emits.

The extra MW is firm, and carries that consumer's own carbon cost. Everyone answers it, flexible
demand included. Where several dispatches have the best welfare the cleanest counts, before and
after, so the rate does not depend on which of them a solver gave. At a kink it is the upward rate.
A MW that cannot be served changes nothing, so its rate is zero. Where intervals are linked, the
rate counts the whole day's emissions.
"""

from functools import partial

import numpy as np

from carbonclear.errors import InputError, RunError
from carbonclear.market.accounts.lexicographic import Lexicographic, at_bounds
from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.formulation import Formulation, formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.linear import Problems
from carbonclear.market.solving.program import compile_program
from carbonclear.market.solving.restriction import Optima, Restriction
from carbonclear.market.solving.shift_factors import ShiftFactors
from carbonclear.market.system import Limits

_AT_RATING_MW = 1e-4


def marginal_rates(outcome: Outcome, limits: Limits) -> Floats:
    """t/MWh, one row an interval and one column a consumer. Zero in infeasible intervals."""
    system = outcome.system
    if not system.carbon_costs(outcome.market).any():  # then claims do not steer the dispatch
        system = system.without_claim_limits()
    whole, is_linked = formulation(system, outcome.market, by_factor=True), system.links_intervals
    rates = np.zeros((len(limits), len(whole.bids.bus)))
    for stretch in limits.days() if is_linked else [np.arange(len(limits))]:
        if len(feasible := stretch[outcome.feasible[stretch]]):
            form = whole.for_window(limits[stretch if is_linked else stretch[:1]])
            flow_mw = outcome.flow_mw[feasible][:, form.grid.ac_branches]
            rates[feasible] = _rates(form, limits[feasible], flow_mw).reshape(len(feasible), -1)
    return rates[:, whole.bids.block_of]


def _rates(form: Formulation, limits: Limits, flow_mw: Floats) -> Floats:
    """One row a window. Only full lines matter, but the cleanest optimum may fill more."""
    program = compile_program(form)
    if program.cones:
        raise InputError("The carbon accounts need a linear market. Set accounts.enabled = false.")
    windows, flows = program.problems(form, limits), program.column_numbers("flow")
    part = Restriction.without_lines(program, ShiftFactors.of(program, form.grid))
    flow_mw = flow_mw.reshape(len(windows), -1) * program.scale[flows]
    room_mw = np.minimum(windows.upper[:, flows] - flow_mw, flow_mw - windows.lower[:, flows])
    part.add(flows[(room_mw < _AT_RATING_MW).any(axis=0)])
    factors = np.zeros(len(program.cost))
    factors[program.columns["dispatch"]] = np.tile(
        form.offers.class_values[form.offers.carbon_class], form.intervals
    )
    # A firm MW enters the balances as that consumer's own demand does, but no daily band.
    balances = np.concatenate([program.row_numbers("balance"), program.row_numbers("demand")])
    firm_mw = -program.matrix[balances][:, program.columns["demand"]]
    rates = np.empty((len(windows), firm_mw.shape[1]))

    def solve(waiting: Ints) -> Optima:
        rhs_changes = (part.combinations[:, balances] @ firm_mw).toarray()
        problems, is_feasible = part.problems(windows[waiting]), np.ones(len(waiting), np.bool_)
        rates[waiting], values = _rates_as_stated(
            part, problems, factors[part.columns], rhs_changes
        )
        return Optima(is_feasible, np.full(len(waiting), "highs"), values, 0 * problems.target)

    part.settle(windows, solve, partial(part.add_lines, beyond_mw=-_AT_RATING_MW))
    return rates


def _rates_as_stated(
    part: Restriction, problems: Problems, factors: Floats, rhs_changes: Floats
) -> tuple[Floats, Floats]:
    """The rates and the cleanest optimum of each window."""
    rates, values = np.empty((len(problems), rhs_changes.shape[1])), np.empty(problems.cost.shape)
    for number in range(len(problems)):
        problem = problems[number]
        if number == 0 or (problem.cost != problems.cost[number - 1]).any():
            market, response = (
                Lexicographic(part.constraints.matrix, problem, factors) for _ in range(2)
            )
        if not market.solve(problem.lower, problem.upper):
            raise RunError(
                "HiGHS finds an interval infeasible that was cleared, so it has no marginal rate. "
                "Run again with --solver highs."
            )
        values[number] = market.values
        active_bounds = at_bounds(market.values, problem.lower, problem.upper)
        rates[number], holds = market.rates(rhs_changes, active_bounds)
        if not holds.all():
            kinked = rhs_changes[:, ~holds]
            rates[number, ~holds] = _rates_at_kink(response, kinked, active_bounds, factors)
    return rates, values


def _rates_at_kink(
    response: Lexicographic,
    rhs_changes: Floats,
    active_bounds: tuple[Flags, Flags],
    factors: Floats,
) -> Floats:
    """Find the best response itself, in which a variable at a bound can only move away from it."""
    lower, upper = np.where(active_bounds[0], 0.0, -np.inf), np.where(active_bounds[1], 0.0, np.inf)
    rates = np.zeros(rhs_changes.shape[1])
    is_open = np.ones(len(rates), dtype=np.bool_)
    while is_open.any():
        consumer = is_open.argmax()
        is_open[consumer] = False
        response.set_target(rhs_changes[:, consumer].copy())
        if response.solve(lower, upper):
            rates[consumer] = factors @ response.values
            # The same units usually answer many other consumers too.
            others, holds = response.rates(rhs_changes, active_bounds)
            rates[is_open & holds] = others[is_open & holds]
            is_open &= ~holds
    return rates
