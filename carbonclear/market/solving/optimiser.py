"""Exact optima from a small problem, which gains branch limits and pairs only as they matter."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from carbonclear.market.arrays import Flags, Ints
from carbonclear.market.assignment import staircase
from carbonclear.market.formulation import Formulation
from carbonclear.market.sides import Side, with_classes
from carbonclear.market.solving.adjustments import tightest
from carbonclear.market.solving.optima import Optima, spread_over_network
from carbonclear.market.solving.program import compile_program
from carbonclear.market.solving.reuse import MOST_MATRIX_CELLS, PriceReuse
from carbonclear.market.solving.sifting import Sifter
from carbonclear.market.solving.solvers import Solver
from carbonclear.market.system import Limits, SolverName

_OVERLOAD_MW = 1e-6
_UNDERPRICED_USD_PER_MWH = 1e-6
# Relieving the worst overloads usually relieves many others.
_BRANCHES_A_ROUND = 40
# Up to this many pairs of classes it is quicker to state them all than to find the ones needed.
_MOST_PAIRS_STATED = 4_000
# A pilot of every 17th interval finds most congested branches, so few intervals are solved twice.
_PILOT_STRIDE = 17
_COARSE_CLASSES = 40
_BAND_WIDTH = 2
_MOST_BLOCKS_STATED = 400
_MOST_INTERVALS_WITHOUT_A_PILOT = 48


class Optimiser:
    """Solves intervals and remembers which branches and pairs they needed.

    A solution is final once it overloads no branch that was left out and no pair that was left
    out could improve it. It is then optimal for the whole problem.
    """

    def __init__(self, form: Formulation, solver: SolverName) -> None:
        self._solver_name = solver
        pairs = form.offers.class_count * form.bids.class_count
        self._finds_pairs = pairs > _MOST_PAIRS_STATED and not form.extensions
        self._is_large = len(form.offers.bus) + len(form.bids.bus) > _MOST_BLOCKS_STATED
        self._form = form
        self.watched = np.zeros(0, dtype=np.int64) if form.watched is None else form.watched
        self._compiled_size: tuple[int, int] | None = None
        self._sifters: dict[int, Sifter] = {}

    def solve(self, limits: Limits) -> Optima:
        """Solve intervals whose limits are given by block."""
        if self._form.extensions.link_intervals:
            return Optima.joined([self._solve_day(limits[day]) for day in limits.days()])
        if self._finds_pairs:
            self._seed_pairs(limits)
        elif self._is_large and self._solver_name == "ecos":
            return self._sift_each(limits)
        elif len(limits) > 2 * _PILOT_STRIDE:
            self.solve(limits[::_PILOT_STRIDE])
        return self._settle(limits, 1)

    def _solve_day(self, limits: Limits) -> Optima:
        if not self._is_large:
            if len(limits) > _MOST_INTERVALS_WITHOUT_A_PILOT:
                self._pilot._settle(limits, 1)
                self.watched = np.union1d(self.watched, self._pilot.watched)
            return self._settle(limits, len(limits))
        return self._sifter(len(limits)).solve(limits, self._pilot._settle(limits, 1))

    def _sift_each(self, limits: Limits) -> Optima:
        """Dense shift factors fill ECOS's factorisation, so it gets only what is marginal."""
        optima = self._pilot.solve(limits)
        self.watched = self._pilot.watched
        for interval in np.flatnonzero(optima.feasible)[:, None]:
            optima.overwrite(interval, self._sifter(1).solve(limits[interval], optima[interval]))
        return optima

    def _sifter(self, intervals: int) -> Sifter:
        if intervals not in self._sifters:
            form = replace(self._form, intervals=intervals)
            self._sifters[intervals] = Sifter(form, self._solver_name)
        return self._sifters[intervals]

    @cached_property
    def _pilot(self) -> "Optimiser":
        return Optimiser(self._form, "highs")

    def _settle(self, limits: Limits, together: int) -> Optima:
        self._form = replace(self._form, intervals=together)
        latest = optima = self._solve_as_stated(limits)
        unsettled = np.arange(len(limits))
        while len(unsettled := unsettled[self._add_what_is_missing(latest)]):
            latest = self._solve_as_stated(limits[unsettled])
            optima.overwrite(unsettled, latest)
        return optima

    def _add_what_is_missing(self, optima: Optima) -> Flags:
        unsettled = self._watch_overloaded(optima)
        if self._form.intervals > 1:
            unsettled[:] = unsettled.any()
        return unsettled | self._add_improving_pairs(optima) if self._finds_pairs else unsettled

    def _watch_overloaded(self, optima: Optima) -> Flags:
        network = self._form.grid.network
        overload = np.maximum(
            optima.flow_mw - network.max_flow_mw, network.min_flow_mw - optima.flow_mw
        )
        overload[:, self.watched] = overload[:, network.is_dc] = overload[~optima.feasible] = 0.0
        worst = overload.max(axis=0, initial=0.0)
        candidates = np.argsort(-worst)[:_BRANCHES_A_ROUND]
        self.watched = np.union1d(self.watched, candidates[worst[candidates] > _OVERLOAD_MW])
        return np.asarray((overload > _OVERLOAD_MW).any(axis=1))

    def _seed_pairs(self, limits: Limits) -> None:
        """Start from the dispatch that coarse classes give: it is feasible and nearly optimal."""
        form = self._form
        sides = _coarsen(form.offers), _coarsen(form.bids)
        coarse = Optimiser(Formulation(form.grid, *sides, None, self.watched), self._solver_name)
        optima = coarse.solve(limits)
        self.watched = coarse.watched
        self._form = replace(form, pairs=self._pairs_near_staircase(optima))

    def _add_improving_pairs(self, optima: Optima) -> Flags:
        form = self._form
        assert form.pairs is not None
        factors, costs = form.offers.class_values, form.bids.class_values
        lowest_supply, best_demand = tightest(factors, costs, optima.demand_duals)
        lowest_demand, best_supply = tightest(costs, factors, optima.supply_duals)
        from_supply = np.arange(len(factors)) * len(costs) + best_demand
        from_demand = best_supply * len(costs) + np.arange(len(costs))
        pairs = np.hstack([from_supply, from_demand])
        gain = np.hstack([lowest_supply - optima.supply_duals, lowest_demand - optima.demand_duals])
        improving = (gain > _UNDERPRICED_USD_PER_MWH) & ~np.isin(pairs, form.pairs)
        if improving.any():
            found = np.union1d(pairs[improving], self._pairs_near_staircase(optima))
            self._form = replace(form, pairs=np.union1d(form.pairs, found))
        return np.asarray(improving.any(axis=1))

    def _pairs_near_staircase(self, optima: Optima) -> Ints:
        offers, bids = self._form.offers, self._form.bids
        steps = staircase(offers.by_class(optima.dispatch_mw), bids.by_class(optima.demand_mw))
        supply, demand = np.divmod(
            np.unique(steps.supply_class * bids.class_count + steps.demand_class), bids.class_count
        )
        offsets = np.arange(-_BAND_WIDTH, _BAND_WIDTH + 1)[:, None]
        near_supply = np.clip(supply + offsets, 0, offers.class_count - 1)
        near_demand = np.clip(demand + offsets, 0, bids.class_count - 1)
        return np.unique(near_supply * bids.class_count + near_demand)

    def _compile_if_grown(self) -> None:
        size = (len(self.watched), self._form.intervals)
        if size != self._compiled_size or self._finds_pairs:
            self._program = compile_program(replace(self._form, watched=self.watched))
            self._solver = Solver(self._program, self._solver_name)
            self._shift_factors = self._form.grid.shift_factors(self.watched)
            self._compiled_size = size

    def _solve_as_stated(self, limits: Limits) -> Optima:
        self._compile_if_grown()
        program = self._program
        (lower, upper), costs = program.bounds(limits), program.costs(limits)
        values, duals = np.zeros_like(lower), np.zeros((len(lower), len(program.target)))
        feasible, by_highs = np.zeros((2, len(lower)), dtype=np.bool_)
        # HiGHS's warm start costs less than looking for prices to reuse.
        reuses = self._solver_name == "ecos" and np.prod(program.matrix.shape) <= MOST_MATRIX_CELLS
        reuses &= len(lower) > 1 and limits.extra_cost is None
        reuse = PriceReuse(program, lower, upper) if reuses else None
        for interval in range(len(lower)):
            if feasible[interval]:
                continue
            solution, solver = self._solver.solve(lower[interval], upper[interval], costs[interval])
            by_highs[interval] = solver == "highs"
            if solution is None:
                continue
            feasible[interval] = True
            values[interval], duals[interval] = solution.values, solution.duals
            if reuse and solver == "ecos":
                waiting = interval + np.flatnonzero(~feasible[interval:])
                settled, their_values = reuse.settle(interval, solution, waiting)
                feasible[settled], values[settled] = True, their_values
                duals[settled] = solution.duals
        return spread_over_network(
            replace(self._form, watched=self.watched),
            self._shift_factors,
            np.repeat(feasible, program.intervals),
            np.repeat(by_highs, program.intervals),
            program.by_name(values, program.columns),
            program.by_name(duals, program.rows),
        )


def _coarsen(side: Side) -> Side:
    """Join neighbouring classes into a few, each at its members' mean value."""
    group = np.arange(side.class_count) * min(_COARSE_CLASSES, side.class_count) // side.class_count
    mean = np.bincount(group, side.class_values) / np.bincount(group)
    return with_classes(side, mean[group])
