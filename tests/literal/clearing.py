"""Solve the literal model with HiGHS, or with Clarabel if it has cones."""

from dataclasses import replace

import cvxpy as cp
import polars as pl

from tests.literal.components import COMPONENTS
from tests.literal.window import Window

TOTALS = ("emissions_t", "generation_cost_usd", "generation_mwh", "welfare_usd")
# On problems this small, heuristics and restarts take six times as long as the proof itself.
_BRANCH_ONLY = {
    "mip_rel_gap": 0.0,
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class Optimum:
    """The best welfare of all the intervals of `inputs` as one window. `Window` has the options."""

    def __init__(self, inputs, market, **options):
        w = Window(inputs, market, **options)
        for component in COMPONENTS:
            component(w)
        cost = sum(w.generation_costs)
        per_hour = sum(w.emissions), cost, sum(w.generation), sum(w.other_welfare) - cost
        totals = {
            name: cp.multiply(w.weight, rate) for name, rate in zip(TOTALS, per_hour, strict=True)
        }
        self._constraints = w.constraints
        self._welfare, self._tonnes = cp.sum(totals["welfare_usd"]), cp.sum(totals["emissions_t"])

        # The welfare is None if the window is infeasible.
        self.welfare_usd = _solve(cp.Maximize(self._welfare), w.constraints)
        self.totals = inputs.series.select("interval_start").with_columns(
            pl.lit(None, pl.Float64).alias(name)
            if self.welfare_usd is None
            else pl.Series(name, total.value)
            for name, total in totals.items()
        )

    def emissions_range(self, nudge_usd_per_t=1e-4):
        """The least and the most tonnes of any optimum, by a tiny tax and a tiny subsidy."""
        ends = []
        for tax in (nudge_usd_per_t, -nudge_usd_per_t):
            _solve(cp.Maximize(self._welfare - tax * self._tonnes), self._constraints)
            ends.append(float(self._tonnes.value))
        return ends


def clear(inputs, market, **options):
    """Each interval's totals, null where it is infeasible. Only welfare is unique."""
    if len(inputs.table("windows")):
        return Optimum(inputs, market, **options).totals
    if any(map(len, (inputs.storage, inputs.daily_energy, inputs.ramps, inputs.commitment))):
        days = inputs.days
        if len(inputs.commitment) and len(days) > 1:
            raise ValueError("With commitment, clear one day at a time and give its opening state.")
        return pl.concat(Optimum(inputs.on_days([day]), market, **options).totals for day in days)
    return pl.concat(_independent(inputs, market, options, at_once=24))


def _independent(inputs, market, options, at_once):
    """Independent intervals share a problem, which is quicker, unless one of them is infeasible."""
    for series in inputs.series.iter_slices(at_once):
        part = replace(inputs, series=series)
        optimum = Optimum(part, market, **options)
        if optimum.welfare_usd is None and len(series) > 1:
            yield from _independent(part, market, options, at_once=1)
        else:
            yield optimum.totals


def _solve(objective, constraints):
    problem = cp.Problem(objective, constraints)
    if problem.is_qp():
        problem.solve(solver=cp.HIGHS, **_BRANCH_ONLY)
    else:
        problem.solve(solver=cp.CLARABEL)
    # Every quantity with a cost is bounded, so "infeasible or unbounded" means infeasible.
    if problem.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return None
    assert problem.status == cp.OPTIMAL, problem.status
    return problem.value
