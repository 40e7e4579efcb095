"""Decide a day's commitment with HiGHS, while looking at the next day in fractions."""

import time
from dataclasses import dataclass, replace

import highspy
import numpy as np

from carbonclear.errors import RunError
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.extensions.data import Contracts, Extensions, Regions
from carbonclear.market.schedule import Schedule, State, shared_out, state_bounds
from carbonclear.market.solving.blocks import Blocks
from carbonclear.market.solving.optima import injections
from carbonclear.market.solving.optimiser import Optimiser
from carbonclear.market.solving.program import Program, compile_program
from carbonclear.market.solving.solvers import INFEASIBLE, load_highs
from carbonclear.market.system import Limits, Market, System

_OVERLOAD_MW = 1e-6
_WHOLE = 1e-6
# The search among what the relaxation leaves open is short, so it can be this much more exact.
_SHARE_OF_THE_GAP, _SHARE_OF_THE_TIME = 0.05, 0.1


@dataclass(frozen=True)
class Effort:
    """The search stops at a gap of `gap_usd_per_mwh` × the demand in view, or after `seconds`."""

    gap_usd_per_mwh: float = 0.1
    seconds: float = 120.0


class Committer:
    """Commits the units of one market. Use each from one thread only."""

    def __init__(self, system: System, market: Market, effort: Effort) -> None:
        more, by_factor = system.extensions, bool(system.carbon_costs(market).any())
        if not by_factor:  # then claims do not steer the dispatch
            more = replace(more, contracts=Contracts(), regions=Regions())
        undecided = replace(system, extensions=replace(more, undecided=system.commitment))
        self._units, self._effort = system.commitment, effort
        self._blocks = Blocks(undecided, market, by_factor=by_factor)
        self._alone = Blocks(replace(system, extensions=Extensions()), market, by_factor=by_factor)
        self._pilot = Optimiser(self._alone.form, "highs")

    def commit(self, in_view: Limits, today: int, opening: State | None) -> Schedule | None:
        """For the first `today` intervals. None if they are infeasible."""
        schedule = self._commit(in_view, today, opening)
        if schedule is None and len(in_view) > today:  # the fault may be tomorrow's alone
            return self._commit(in_view[:today], today, opening)
        return schedule

    def _commit(self, limits: Limits, today: int, opening: State | None) -> Schedule | None:
        hours, count = self._blocks.form.extensions.interval_h, len(limits)
        demand_mwh = (limits.min_demand_mw + limits.max_demand_mw).sum() / 2 * hours
        allowed_usd = float(self._effort.gap_usd_per_mwh * demand_mwh)
        self._pilot.solve(self._alone.limits(replace(limits, others={})))
        others = limits.others | state_bounds(self._units, opening, count)
        limits = self._blocks.limits(replace(limits, others=others))
        form = replace(self._blocks.form, intervals=count, midnight=today % count)
        search = _Search(allowed_usd / hours, time.monotonic() + self._effort.seconds)
        while True:
            program = compile_program(replace(form, watched=self._pilot.watched))
            on = np.arange(len(program.cost))[program.columns["on"]].reshape(count, -1)[:today]
            if not search.relax(program, limits):
                return None
            if self._watch_overloaded(program, search.values):
                continue
            if not search.make_whole(on.ravel()):
                return None
            if not self._watch_overloaded(program, search.values):
                break
        states = shared_out(self._units, search.values[on].round().astype(np.int64), opening)
        return Schedule(opening, *states, search.gap * hours, allowed_usd)

    def _watch_overloaded(self, program: Program, values: Floats) -> bool:
        form, network = self._blocks.form, self._blocks.form.grid.network
        injection = injections(form, program.by_name(values[None], program.columns))
        flow = form.grid.flows(form.grid.angles(injection))
        excess = np.maximum(flow - network.max_flow_mw, network.min_flow_mw - flow).max(axis=0)
        new = np.setdiff1d(
            np.flatnonzero((excess > _OVERLOAD_MW) & ~network.is_dc), self._pilot.watched
        )
        self._pilot.watched = np.union1d(self._pilot.watched, new)
        return bool(len(new))


class _Search:
    """First among the states that the relaxation leaves fractional, and then, if need be, all."""

    def __init__(self, allowed_gap: float, deadline: float) -> None:
        self._allowed_gap, self._deadline = allowed_gap, deadline
        self.values, self.gap = np.zeros(0), np.inf

    def relax(self, program: Program, limits: Limits) -> bool:
        (self._lower,), (self._upper,) = program.bounds(limits)
        self._highs = load_highs(
            program.costs(limits)[0],
            program.matrix,
            (self._lower, self._upper),
            (program.target, program.target),
        )
        is_feasible = self._run(0.0, np.inf)
        self._bound = self._highs.getInfo().objective_function_value
        return is_feasible

    def make_whole(self, columns: Ints) -> bool:
        highs, count, relaxed = self._highs, len(columns), self.values[columns]
        highs.changeColsIntegrality(count, columns, np.full(count, highspy.HighsVarType.kInteger))
        highs.changeColsBounds(
            count, columns, np.floor(relaxed + _WHOLE), np.ceil(relaxed - _WHOLE)
        )
        self.gap = np.inf
        is_found = self._run(_SHARE_OF_THE_GAP * self._allowed_gap, _SHARE_OF_THE_TIME)
        if is_found:
            self.gap = max(highs.getInfo().objective_function_value - self._bound, 0.0)
        if self.gap <= self._allowed_gap or (is_found and time.monotonic() > self._deadline):
            return True
        highs.changeColsBounds(count, columns, self._lower[columns], self._upper[columns])
        if is_found:
            highs.setSolution(len(self.values), np.arange(len(self.values)), self.values)
        if self._run(self._allowed_gap, 1.0):
            info = highs.getInfo()
            bound = max(info.mip_dual_bound, self._bound)
            self.gap = max(min(self.gap, info.objective_function_value - bound), 0.0)
        return bool(self.gap < np.inf)

    def _run(self, gap: float, share_of_the_time: float) -> bool:
        """Whether there is a solution. The deadline holds only once there is one."""
        highs = self._highs
        seconds = max(self._deadline - time.monotonic(), 1e-3) * share_of_the_time
        options = {
            "mip_abs_gap": gap,
            "mip_rel_gap": 0.0,
            "time_limit": seconds,
            "mip_max_improving_sols": 2**30,
        }
        for attempt in (options, options | {"time_limit": np.inf, "mip_max_improving_sols": 1}):
            for name, value in attempt.items():
                highs.setOptionValue(name, value)
            highs.run()
            if (status := highs.getModelStatus()) in INFEASIBLE:
                return False
            if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                self.values = np.array(highs.getSolution().col_value)
                return True
        raise RunError(
            f"HiGHS stopped with status '{highs.modelStatusToString(status)}' while committing "
            "units. Look for extreme costs or limits in the grid."
        )
