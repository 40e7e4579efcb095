"""Decide a day's commitment with HiGHS, with the next day's on/off variables relaxed to [0, 1]."""

import time
from dataclasses import dataclass, replace
from functools import cached_property

import highspy
import numpy as np

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.formulation import formulation
from carbonclear.market.schedule import Schedule, shared_out
from carbonclear.market.solving.engine import Engine
from carbonclear.market.solving.highs import Status, is_solved, load_highs, stopped
from carbonclear.market.solving.linear import Problems
from carbonclear.market.solving.program import compile_program
from carbonclear.market.solving.restriction import Optima, Restriction, nearly_full
from carbonclear.market.solving.shift_factors import ShiftFactors
from carbonclear.market.solving.solvers import Solver
from carbonclear.market.solving.tangents import Tangents
from carbonclear.market.system import DEFAULT_SOLVER, Limits, Market, System

_FULL = 1 - 1e-9
_WHOLE = 1e-6
# The search among what the relaxation leaves open is short, so it can be this much more exact.
_SHARE_OF_THE_GAP, _SHARE_OF_THE_TIME = 0.05, 0.1
# A small day's exact optimum is proved several times sooner by branching alone.
_MOST_COLUMNS_FOR_BRANCHING_ALONE = 10_000
_AIDS_TO_BRANCHING = (
    "mip_allow_restart",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
    "mip_heuristic_run_feasibility_jump",
)
# Between the first tangents a line's loss is understated by about this many MW.
_TANGENTS_APART = [1e-3, 5e-2]
# HiGHS's search keeps its constraints less exactly than its simplex method, so it can do no better.
_LEAST_CUT, _LEAST_GAP_USD = 1e-5, 0.01


@dataclass(frozen=True)
class Effort:
    """The search stops at a gap of `gap_usd_per_mwh` × the demand in view, or after `seconds`."""

    gap_usd_per_mwh: float = 0.1
    seconds: float = 120.0


class Committer:
    """Commits the units of one market. Use each from one thread only."""

    def __init__(self, system: System, market: Market, effort: Effort) -> None:
        if not system.carbon_costs(market).any() and system.claims_can_follow_flows:
            system = system.without_claim_limits()
        assert system.commitment
        self._units, self._effort = system.commitment, effort
        self._form = formulation(system, market, decides_commitment=True)
        self._pilot = Engine(formulation(replace(system, extensions=()), market), "highs")
        self._is_congested = np.zeros(len(self._form.grid.ac_branches), dtype=np.bool_)

    def commit(self, limits: Limits, today: int) -> Schedule | None:
        """For the first `today` intervals. None if what is in view is infeasible."""
        form, count = self._form.for_window(limits), len(limits)
        demand_mwh = limits.weights @ (limits.min_demand_mw + limits.max_demand_mw).sum(axis=1) / 2
        allowed_usd, hours = float(self._effort.gap_usd_per_mwh * demand_mwh), form.mean_h
        alone, opening = self._pilot.solve(limits), self._units.opening(limits)
        program = compile_program(form)
        window = program.problems(form, limits)
        network, flows = ShiftFactors.of(program, form.grid), program.column_numbers("flow")
        lower, upper = (
            mw[:, form.grid.ac_branches] for mw in form.system.network.flow_limits(limits)
        )
        self._is_congested |= nearly_full(alone.values["flow"], lower, upper, _FULL).any(axis=0)
        part = Restriction.without_lines(program, network)
        part.add(flows[np.tile(self._is_congested, count)])

        on = self._units.whole_numbers(program)[:today]
        kind = _SearchWithTangents if program.cones else _Search
        search = kind(part, window, allowed_usd / hours, time.monotonic() + self._effort.seconds)
        optimum = part.settle(window, lambda _: search.relax())
        if optimum.feasible.all():
            optimum = part.settle(window, lambda _: search.solve_integer(on.ravel()))
        self._is_congested |= part.is_stated[flows].reshape(count, -1).any(axis=0)
        if not optimum.feasible.all():
            return None
        states = shared_out(self._units, optimum.values[0, on].round().astype(np.int64), opening)
        return Schedule(opening, *states, search.gap * hours, allowed_usd)


class _Search:
    """First among the states that the relaxation leaves fractional, and then, if need be, all."""

    def __init__(
        self, part: Restriction, window: Problems, allowed_gap: float, deadline: float
    ) -> None:
        self._part, self._window = part, window
        self._allowed_gap, self._deadline = allowed_gap, deadline
        self.values, self.gap = np.zeros(0), np.inf

    def relax(self) -> Optima:
        self._load()
        is_feasible = self._run(0.0, np.inf)
        self._bound = self._highs.getInfo().objective_function_value
        return self._optimum(is_feasible)

    def _load(self) -> None:
        self._problem = problem = self._part.problems(self._window)[0]
        self._lower, self._upper, self.values = problem.lower, problem.upper, 0 * problem.cost
        self._highs = load_highs(
            problem.cost,
            self._part.constraints.matrix,
            (problem.lower, problem.upper),
            (problem.target, problem.target),
        )

    def solve_integer(self, columns: Ints) -> Optima:
        is_relaxed = len(self.values) == len(self._part.columns) or self.relax().feasible.all()
        return self._optimum(is_relaxed and self._search(self._part.positions(columns)))

    def _optimum(self, is_feasible: bool | np.bool_) -> Optima:
        duals = np.zeros((1, len(self._problem.target)))
        return Optima(np.array([is_feasible]), np.array([["highs"]]), self.values[None], duals)

    def _search(self, columns: Ints) -> bool:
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
        if not self._allowed_gap and highs.getNumCol() <= _MOST_COLUMNS_FOR_BRANCHING_ALONE:
            options |= dict.fromkeys(_AIDS_TO_BRANCHING, False)
        for attempt in (options, options | {"time_limit": np.inf, "mip_max_improving_sols": 1}):
            for name, value in attempt.items():
                highs.setOptionValue(name, value)
            highs.run()
            if highs.getModelStatus() == Status.kInfeasible:
                return False
            if highs.getModelStatus() in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
                return is_solved(highs)
            if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                self.values = np.array(highs.getSolution().col_value)
                return True
        raise stopped(highs)


class _SearchWithTangents(_Search):
    """Tangents understate losses, so the search's bound holds, but its cost is too low.

    Each commitment that it finds is therefore costed with the cones themselves. The search goes
    on, with tangents at that solution, until the true cost is within the gap of the bound.
    """

    @cached_property
    def _tangents(self) -> Tangents:
        return Tangents()

    def _load(self) -> None:
        super()._load()
        is_first = not len(self._tangents)
        self._tangents.attach(self._highs, self._part.constraints)
        if is_first and (relaxed := self._with_cones(self._problem)) is not None:
            self._tangents.surround(relaxed, _TANGENTS_APART)

    def _search(self, columns: Ints) -> bool:
        best, least_cost, intervals = None, np.inf, self._part.program.intervals
        while super()._search(columns):
            bound = float(self._problem.cost @ self.values) - self.gap
            lower, upper = self._lower.copy(), self._upper.copy()
            lower[columns] = upper[columns] = self.values[columns].round()
            exact = self._with_cones(replace(self._problem, lower=lower, upper=upper))
            if exact is not None and (cost := float(self._problem.cost @ exact)) < least_cost:
                best, least_cost = exact, cost
            self.gap = max(least_cost - bound, 0.0)
            is_late = best is not None and time.monotonic() > self._deadline
            is_close = self.gap <= max(self._allowed_gap, _LEAST_GAP_USD * intervals)
            if is_close or is_late or not self._tangents.cut_off(self.values, _LEAST_CUT):
                break
            if exact is not None:
                self._tangents.surround(exact, [_LEAST_CUT])
            if not self.relax().feasible.all():
                break
        if best is not None:
            self.values = best
        return best is not None

    def _with_cones(self, problem: Problems) -> Floats | None:
        answer, _ = Solver(DEFAULT_SOLVER, is_long=True).solve(self._part.constraints, problem)
        return answer.values if answer else None
