"""A coarse solve of the whole period, which tells each rolling window where to end.

A window cannot see the season, so the guide gives it a level for each store and its part of an
emission cap, with what a miss is worth.
"""

import math
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

from carbonclear.declarations import frame_of
from carbonclear.errors import RunError
from carbonclear.inputs import LENGTH, UTC_OFFSET, WEIGHT, Inputs
from carbonclear.market.aims import Aim, Course
from carbonclear.market.arrays import Floats
from carbonclear.market.component import Steered
from carbonclear.market.matrices import sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Market
from carbonclear.study.states import States, free_start
from carbonclear.study.system import limits_from, system_from

# About as many intervals × participants as HiGHS solves in a few seconds.
_MOST_CELLS = 80_000
# Ending the study elsewhere must cost more than anything that it could gain.
_MISS_TIMES_THE_DEAREST = 4.0


@dataclass(frozen=True)
class Guide:
    """For one market: the states to start a study from, and the aims at the end of each day."""

    first_states: States = field(default_factory=dict)
    aims: dict[date, dict[str, Aim]] = field(default_factory=dict)


@dataclass(frozen=True)
class SoFar:
    """What is stored of a study: its hours, and the states that it began and ended in."""

    hours: float = 0.0
    first_states: States = field(default_factory=dict)
    states: dict[str, States] = field(default_factory=dict)


def find_guides(period: Inputs, markets: list[Market], so_far: SoFar) -> dict[str, Guide]:
    """By market, for the rest of a study. All markets start and end with the same energy stored."""
    steered = [c for c in system_from(period).extensions if isinstance(c, Steered)]
    hours = so_far.hours + float(period.clock["weight_h"].sum())
    ends = {c.table: c.ends_with(so_far.first_states.get(c.table), hours) for c in steered}
    is_one_window = period.table("windows")["window_days"].has_nulls()
    is_open = any(np.isnan(end).any() for end in ends.values())
    if period.table("windows").is_empty() or not steered or (is_one_window and not is_open):
        return {market.name: Guide() for market in markets}

    planner = _Planner(period, steered, is_exact=is_one_window)
    without_bids = planner.solve(so_far.states.get("standard", {}), ends)
    standard = planner.courses(without_bids)
    first = so_far.first_states or {table: course.first_state for table, course in standard.items()}
    ends = {
        c.table: np.where(np.isnan(end), standard[c.table].left[-1], end)
        for c in steered
        if c.table in standard
        for end in [c.ends_with(first.get(c.table), hours)]
    }
    if is_one_window:  # cycles then close, and a cap holds, without an aim
        aims = {c.table: planner.firm(c, ends[c.table]) for c in steered if c.is_surplus_a_miss}
        return {market.name: Guide({}, {period.days[-1]: aims}) for market in markets}

    guides: dict[str, Guide] = {}
    for market in markets:
        surcharge, carbon_cost = _carbon_surcharge(without_bids, market)
        courses, opening = standard, first | so_far.states.get(market.name, {})
        if surcharge.any():
            courses = planner.courses(planner.solve(opening, ends, surcharge))
        guides[market.name] = Guide(first, planner.aims(courses, ends, carbon_cost))
    return guides


def _carbon_surcharge(standard: Outcome, market: Market) -> tuple[Floats, float]:
    """What this market adds to each generator's cost in each interval, and that per tonne.

    Bids would need classes, which make a long window slow. So each generator pays what its next MW
    would cost the bidders, at the standard market's dispatch.
    """
    factors, dispatch_mw = standard.system.generators.emission_factor, standard.dispatch_mw
    if not market.takes_carbon_bids:
        return market.carbon_tax * factors + 0 * dispatch_mw, 0.0
    classes, kind = np.unique(np.append(factors, 0.0), return_inverse=True)
    bids, bid = np.unique(standard.system.consumers.carbon_cost, return_inverse=True)
    # Count from the dirty end, which the lowest bids get, as stores' discharge is mostly clean.
    dirtier_mw = sum_by(dispatch_mw, kind[:-1], len(classes))[:, :0:-1].cumsum(axis=1)[:, ::-1]
    lower_bids_mw = sum_by(standard.demand_mw, bid, len(bids)).cumsum(axis=1)[:, :-1]
    marginal_bid = bids[(lower_bids_mw[:, None] <= dirtier_mw[:, :, None]).sum(axis=2)]
    by_class = np.pad((marginal_bid * np.diff(classes)).cumsum(axis=1), ((0, 0), (1, 0)))
    surcharge, energy = by_class[:, kind[:-1]], dispatch_mw * standard.limits.weights[:, None]
    return surcharge, float((surcharge * energy).sum() / max((energy @ factors).sum(), 1e-9))


class _Planner:
    def __init__(self, period: Inputs, steered: list[Steered], *, is_exact: bool) -> None:
        self._steered, bids = steered, period.consumers
        factor = period.generators["emission_factor"].max()
        prices = [
            period.offer_steps["cost_usd_per_mwh"],
            bids["utility"],
            bids["carbon_cost"] * factor,
        ]
        self._inputs = _simplified(period, 1 if is_exact else _intervals_a_step(period))
        self._limits = limits = limits_from(self._inputs)
        lost = period.table("lost_load")["lost_load_cost"]
        dearest = max(1.0, *(np.abs(price.to_numpy()).max(initial=0) for price in (*prices, lost)))
        self._miss_cost = _MISS_TIMES_THE_DEAREST * (
            dearest + np.abs(0 if limits.extra_cost is None else limits.extra_cost).max()
        )
        if lost.is_empty():  # a guide must have a solution, whatever the windows find
            self._miss_cost *= _MISS_TIMES_THE_DEAREST
            shed = frame_of("inputs.lost_load", [(_MISS_TIMES_THE_DEAREST * self._miss_cost,)])
            self._inputs = self._inputs.with_tables(lost_load=shed)

    def firm(self, component: Steered, end: Floats) -> Aim:
        cost = self._miss_cost * ~np.isnan(end)
        return Aim.firm(np.nan_to_num(end), cost, cost * component.is_surplus_a_miss)

    def courses(self, outcome: Outcome) -> dict[str, Course]:
        found = {component.table: component.course(outcome) for component in self._steered}
        return {table: course for table, course in found.items() if course}

    def solve(
        self, opening: States, ends: dict[str, Floats], surcharge: Floats | None = None
    ) -> Outcome:
        aims = {c.table: self.firm(c, ends[c.table]) for c in self._steered if c.table in ends}
        limits = replace(self._limits, opening=opening | free_start(), aims=aims)
        system = system_from(self._inputs)
        if surcharge is not None:
            every = replace(system.generators, varying=np.arange(surcharge.shape[1]))
            system = replace(system, generators=every)
            limits = replace(
                limits,
                extra_cost=surcharge + (0 if limits.extra_cost is None else limits.extra_cost),
            )
        clearer = Clearer(system, Market("standard"), "highs")
        for lowest_mw in (limits.min_dispatch_mw, limits.min_dispatch_mw.clip(None, 0)):
            outcome = clearer.as_stated(replace(limits, min_dispatch_mw=lowest_mw))
            if outcome.feasible.all():
                return outcome
        raise RunError(
            f"The study has no feasible course over its whole period ({outcome.causes[0]}). "
            "Check the stores and the daily bands, or clear fewer days to find the place."
        )

    def aims(
        self, courses: dict[str, Course], ends: dict[str, Floats], carbon_cost: float
    ) -> dict[date, dict[str, Aim]]:
        aims = {
            day: {
                table: Aim.along(course, own[-1], ends[table], self._miss_cost, carbon_cost)
                for table, course in courses.items()
            }
            for day, own in zip(self._inputs.days, self._limits.days(), strict=True)
        }
        aims[self._inputs.days[-1]] = {
            c.table: replace(self.firm(c, ends[c.table]), carbon_cost=carbon_cost)
            for c in self._steered
            if c.table in courses
        }
        return aims


def _intervals_a_step(period: Inputs) -> int:
    return math.ceil(len(period.series) * (period.width + len(period.storage)) / _MOST_CELLS)


def _simplified(period: Inputs, intervals_a_step: int) -> Inputs:
    """Without what needs classes or whole numbers, and with a day's intervals joined in steps."""
    dropped = ["commitment", "contracts", "regions", *["ramps"] * (intervals_a_step > 1)]
    period = period.with_tables(**{name: period.table(name).clear() for name in dropped})
    if intervals_a_step == 1:
        return period
    clock, weight = period.clock, pl.col(WEIGHT)
    steps = (pl.len() / intervals_a_step).ceil()
    step = (pl.int_range(pl.len()) * steps // pl.len()).over("day")
    series = period.series.with_columns(
        clock["weight_h"].alias(WEIGHT), clock["length_h"].alias(LENGTH)
    )
    as_they_start = [name for name in ("interval_start", UTC_OFFSET) if name in series.columns]
    values = pl.exclude(WEIGHT, LENGTH, *as_they_start)
    joined = series.group_by(
        clock.select(pl.struct("day", step=step).rle_id().alias("clock/step")).to_series(),
        maintain_order=True,
    ).agg(
        pl.col(as_they_start).first(),
        pl.col(WEIGHT, LENGTH).sum(),
        (values * weight).sum() / weight.sum(),
    )
    return replace(period, series=joined.drop("clock/step"))
