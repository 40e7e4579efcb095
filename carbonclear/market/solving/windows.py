"""Solve windows of one shape, giving the solver only the part of each that matters.

A solution is final once it overloads no line that was left out, and no variable that was left out
could improve it. It is then optimal for the whole problem.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from carbonclear.errors import RunError
from carbonclear.market.arrays import Flags, Floats, Ints, no_ints
from carbonclear.market.formulation import Formulation
from carbonclear.market.solving.adjustments import Adjuster
from carbonclear.market.solving.cones import solve_with_cones
from carbonclear.market.solving.linear import Problems
from carbonclear.market.solving.pairs import GAIN_USD_PER_MWH, Pairs, with_unassigned
from carbonclear.market.solving.program import compile_program
from carbonclear.market.solving.restriction import Optima, Restriction, nearly_full
from carbonclear.market.solving.reuse import PriceReuse
from carbonclear.market.solving.shift_factors import ShiftFactors
from carbonclear.market.solving.solution import Solution
from carbonclear.market.solving.solvers import Solver, stand_ins
from carbonclear.market.solving.ties import Prices
from carbonclear.market.system import Limits, SolverName

# Up to this many pairs of classes it is quicker to state them all than to find the ones needed.
_MOST_PAIRS_STATED = 4_000
_MOST_PAIRS_STATED_WHERE_LINKED = 1_000
# Each class in each store links all intervals, which fills an interior-point factorisation.
_MOST_STORED_CLASSES_STATED = 30
# Shift factors are dense. With more offers and bids × lines than this, most are held at a bound.
_MOST_SHIFT_FACTORS = 60_000
# A pilot of every 17th interval finds most congested lines, so few intervals are solved twice.
_PILOT_STRIDE = 17
_MOST_INTERVALS_WITHOUT_A_PILOT = 48
_MARGINAL_USD_PER_MWH = 0.5
_NEARLY_MARGINAL_SHARE = 0.15
_NEARLY_FULL, _FULL = 0.9, 0.99
_AT_BOUND_MW = 1e-7


class WindowSolver:
    def __init__(self, form: Formulation, solver: SolverName, accelerate: bool = True) -> None:
        most = _MOST_PAIRS_STATED if form.intervals == 1 else _MOST_PAIRS_STATED_WHERE_LINKED
        generates = accelerate and len(form.classes) * form.bids.class_count > most
        generates |= accelerate and form.intervals > 1 and has_many_stored_classes(form)
        self._form, self._solver = form, solver
        program = compile_program(replace(form, states_pairs=not generates))
        self.program = program = with_unassigned(form, program) if generates else program
        self._adjuster = Adjuster(form, program)
        self._pairs = Pairs(form, program, self._adjuster) if generates else None
        self._network = ShiftFactors.of(program, form.grid) if accelerate else None
        cells = (len(form.offers.bus) + len(form.bids.bus)) * len(form.grid.ac_branches)
        self._is_large = bool(self._network) and not program.cones and cells > _MOST_SHIFT_FACTORS
        self._is_eliminated = np.zeros(len(program.cost), dtype=np.bool_)
        self._is_eliminated[self._network.eliminated if self._network else no_ints()] = True
        self._at_first = ~self._is_eliminated & ~(program.is_optional & generates)
        self._shared = self._restricted(self._at_first)
        self._solvers: dict[SolverName, Solver] = {}
        self._pilot: WindowSolver | None = None

    def solve(self, limits: Limits) -> Solution:
        windows = self.program.problems(self._form, limits)
        optima = self._optima(windows, limits, self._solver)
        adjusted = self._adjuster.adjusted(windows, optima.values, optima.duals)
        for other in stand_ins(self._solver, has_cones=bool(self.program.cones)):
            if len(doubtful := np.flatnonzero(optima.feasible & ~adjusted.is_sound)):
                own = limits if len(windows) == 1 else limits[doubtful]
                optima[doubtful] = self._optima(windows[doubtful], own, other)
                adjusted = self._adjuster.adjusted(windows, optima.values, optima.duals)
        if (optima.feasible & ~adjusted.is_sound).any():
            raise RunError(
                "No solver gave carbon adjustments that fit its own assignment. "
                "Look for extreme emission factors or carbon costs."
            )
        prices = Prices(self.program, windows, optima.values, adjusted.duals, adjusted.lowest)
        for component in self._form.components:
            component.break_ties(self._form, prices)
        return Solution.of(self.program, windows, replace(optima, duals=adjusted.duals))

    def _optima(self, windows: Problems, limits: Limits, solver: SolverName) -> Optima:
        if not (self._pairs or self._is_large):
            if self._network and len(windows) > 2 * _PILOT_STRIDE:
                self._together(windows[::_PILOT_STRIDE], solver)
            has_lines = self._network and len(self._network.flows)
            if (
                self._network
                and has_lines
                and self.program.intervals > _MOST_INTERVALS_WITHOUT_A_PILOT
            ):
                is_full = self._is_nearly_full(self._piloted(limits), limits, _FULL).any(axis=0)
                self._shared.add(self._network.flows[np.tile(is_full, self.program.intervals)])
            return self._together(windows, solver)
        numbers = np.arange(len(windows))[:, None]
        if self._pairs or self.program.intervals > 1:
            found = [self._alone(windows[n], limits, solver) for n in numbers]
            return Optima(
                *map(np.concatenate, zip(*(vars(one).values() for one in found), strict=True))
            )
        optima = self._together(windows, "highs")
        for n in numbers[optima.feasible & (solver != "highs")]:
            optima[n] = self._again(windows[n], optima[n], self._shared, solver)
        return optima

    def _together(self, windows: Problems, name: SolverName) -> Optima:
        """Windows that share all variables and all lines that any of them needs."""
        part = self._shared
        solve = partial(_solve, part, self._warm(name), windows)
        return part.settle(windows, solve)

    def _alone(self, window: Problems, limits: Limits, name: SolverName) -> Optima:
        """HiGHS finds what matters, since it can go on from its last basis."""
        part, highs = self._shared, self._warm(name if self.program.cones else "highs")
        if self._is_large and self.program.intervals > 1:
            part, highs = self._from_the_pilot(window, limits), Solver("highs", is_long=True)
        if self._pairs:
            part.add(self._pairs.carrying(window.lower[0]))
        if self._pairs and (part.columns < len(self.program.cost)).all():
            guess = replace(window, cost=self._pairs.as_a_tax(window.cost))
            guessed = part.settle(guess, partial(_solve, part, highs, guess))
            part.add(self._pairs.along_the_staircase(guessed.values[0]))
        optima = part.settle(
            window, partial(_solve, part, highs, window), partial(self._grow, part)
        )
        if name == "highs" or self.program.cones or not optima.feasible.all():
            return optima
        return self._again(window, optima, part, name)

    def _again(
        self, window: Problems, optima: Optima, part: Restriction, name: SolverName
    ) -> Optima:
        """Give another solver only what is marginal at HiGHS's optimum, and the full lines.

        Its quantities are then optimal. If its prices do not hold for what it was not given,
        HiGHS's stay: any optimal prices go with any optimal quantities.
        """
        (values,), (lower,), (upper,) = optima.values, window.lower, window.upper
        (duals,) = self._adjuster.adjusted(window, optima.values, optima.duals).duals
        is_free = np.abs(self.program.reduced_costs(window.cost[0], duals)) <= _MARGINAL_USD_PER_MWH
        if self._pairs:
            is_free &= ~self.program.is_optional | (values > 0)
        is_free &= part.is_stated
        if self._network and self._is_large:
            flows = self._network.flows
            is_free[flows] = nearly_full(values[flows], lower[flows], upper[flows], _FULL)
        narrow = self._restricted(is_free, values)
        if self._pairs:
            pairs = part.columns[part.columns >= len(values)]
            narrow.add(pairs[self._pairs.reduced_costs(pairs, duals) <= _MARGINAL_USD_PER_MWH])
        theirs = narrow.settle(window, partial(_solve, narrow, Solver(name, is_long=True), window))
        if not theirs.feasible.all():
            return optima
        has_its_prices = not len(self._improving(narrow, window, theirs))
        return theirs if has_its_prices else replace(theirs, duals=optima.duals)

    def _from_the_pilot(self, window: Problems, limits: Limits) -> Restriction:
        """Clear each interval alone, and hold the offers and bids that were far from marginal."""
        assert self._network
        pilot, program = self._piloted(limits), self.program
        is_free, held = self._at_first.copy(), np.zeros(len(program.cost))
        is_free[self._network.flows] = self._is_nearly_full(pilot, limits, _NEARLY_FULL).ravel()
        for name, side in (("dispatch", self._form.offers), ("demand", self._form.bids)):
            columns, reduced_cost = program.columns[name], pilot.reduced_costs[name]
            near = max(np.quantile(np.abs(reduced_cost), _NEARLY_MARGINAL_SHARE), 1.0)
            # What links the intervals moves its own participants away from the pilot.
            stays = (np.abs(reduced_cost) > near) & (side.owner < 0) & pilot.feasible.all()
            is_free[columns], held[columns] = ~stays.ravel(), pilot.values[name].ravel()
        return self._restricted(is_free, held * program.scale)

    def _grow(self, part: Restriction, window: Problems, optima: Optima) -> Flags:
        """Add the lines that one window overloads and the variables that would improve it."""
        is_held = ~part.is_stated & ~self._is_eliminated & (window.lower[0] < window.upper[0])
        if not optima.feasible.all():
            return np.array([part.add(np.flatnonzero(is_held & self._at_first))])
        (values,), pairs = optima.values, self._pairs
        has_grown = bool(part.add_lines(window, optima).any())
        misses_a_balance = bool(pairs and pairs.is_penalised(values))
        # The penalty would make every class look underpriced, so assign what there is first.
        if pairs and misses_a_balance and part.add(pairs.along_the_staircase(values)):
            return np.array([True])
        if part.add(self._improving(part, window, optima)):
            has_grown = True
            part.add(pairs.along_the_staircase(values) if pairs else no_ints())
        if pairs and misses_a_balance and not has_grown:  # the penalty was too low
            window.upper[:, self.program.columns["unassigned"]] = 0.0
            has_grown = True
            part.add(np.concatenate([np.flatnonzero(is_held), pairs.every()]))
        return np.array([has_grown])

    def _improving(self, part: Restriction, window: Problems, optima: Optima) -> Ints:
        """Variables that were left out and would raise welfare. None means that it is optimal."""
        (values,), (duals,), (cost,) = optima.values, optima.duals, window.cost
        adjusted = self._adjuster.adjusted(window, optima.values, optima.duals)
        reduced_cost = self.program.reduced_costs(cost, adjusted.duals[0] if self._pairs else duals)
        rise = np.where(values < window.upper[0] - _AT_BOUND_MW, -reduced_cost, 0.0)
        fall = np.where(values > window.lower[0] + _AT_BOUND_MW, reduced_cost, 0.0)
        would_move = (np.maximum(rise, fall) > GAIN_USD_PER_MWH) & ~self._is_eliminated
        if not self._pairs:
            return np.flatnonzero(would_move & ~part.is_stated)
        ordinary = np.flatnonzero(would_move & ~self.program.is_optional)
        for is_thorough in (False, True):
            generated = self._pairs.improving(duals, adjusted, rise, is_thorough=is_thorough)
            if len(found := np.setdiff1d(np.concatenate([ordinary, generated]), part.columns)):
                break
        return found

    def _restricted(self, is_free: Flags, held: Floats | None = None) -> Restriction:
        by_interval = self._is_large and (self.program.intervals > 1 or held is not None)
        columns = np.flatnonzero(is_free)
        return Restriction(
            self.program, self._network, columns, self._pairs, held, by_interval=by_interval
        )

    def _is_nearly_full(self, pilot: Solution, limits: Limits, share: float) -> Flags:
        lower, upper = self._form.system.network.flow_limits(limits)
        lines = self._form.grid.ac_branches
        return nearly_full(pilot.values["flow"], lower[:, lines], upper[:, lines], share)

    def _warm(self, name: SolverName) -> Solver:
        if name not in self._solvers:
            self._solvers[name] = Solver(name, is_long=self.program.intervals > 1)
        return self._solvers[name]

    def _piloted(self, limits: Limits) -> Solution:
        """Each interval alone, with the first one's coefficients. It is only a guess."""
        if self._pilot is None:
            system = self._form.system.without(lambda extension: extension.links_intervals)
            self._pilot = WindowSolver(
                replace(self._form, system=system).for_window(limits[:1]), "highs"
            )
        return self._pilot.solve(limits)


def has_many_stored_classes(form: Formulation) -> bool:
    return (
        form.classes.generated > 1 and form.classes.discharged_as.size > _MOST_STORED_CLASSES_STATED
    )


def _solve(part: Restriction, solver: Solver, windows: Problems, waiting: Ints) -> Optima:
    problems = part.problems(windows[waiting])
    if part.program.cones:
        return solve_with_cones(part, solver, problems)
    count = len(problems)
    values, duals = np.zeros_like(problems.lower), np.zeros(problems.target.shape)
    feasible, solvers = np.zeros(count, dtype=np.bool_), np.full(count, solver.name, dtype=object)
    # HiGHS's warm start costs less than looking for prices to reuse.
    reuse = PriceReuse.of(part, problems) if solver.name != "highs" else None
    for number in range(count):
        if feasible[number]:
            continue
        answer, solvers[number] = solver.solve(part.constraints, problems[number])
        if answer is None:
            continue
        feasible[number], values[number], duals[number] = True, answer.values, answer.duals
        if reuse and solvers[number] == solver.name:
            settled, theirs = reuse.settle(
                number, answer, number + np.flatnonzero(~feasible[number:])
            )
            feasible[settled], values[settled], duals[settled] = True, theirs, answer.duals
    return Optima(feasible, np.tile(solvers[:, None], part.program.intervals), values, duals)
