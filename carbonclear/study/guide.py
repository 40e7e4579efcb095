"""A coarse solve of the whole period, which tells each rolling window where to end.

A window cannot see the season, so the guide gives it a level for each store and its part of an
emission cap, with what a miss is worth.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from carbonclear.declarations import frame_of
from carbonclear.errors import RunError
from carbonclear.inputs import Inputs
from carbonclear.market.aims import Aim, Course
from carbonclear.market.arrays import Floats
from carbonclear.market.component import Steered, floats
from carbonclear.market.components.carbon_price import highest_carbon_price
from carbonclear.market.components.generators import extra_cost
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.surcharge import carbon_surcharge
from carbonclear.market.system import Market
from carbonclear.study.coarse import coarse_study
from carbonclear.study.states import States, free_start
from carbonclear.study.system import limits_from, system_from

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
        surcharge, carbon_cost = carbon_surcharge(without_bids, market)
        courses, opening = standard, first | so_far.states.get(market.name, {})
        if surcharge.any():
            courses = planner.courses(planner.solve(opening, ends, surcharge))
        guides[market.name] = Guide(first, planner.aims(courses, ends, carbon_cost))
    return guides


class _Planner:
    """Solves the coarse study. If `is_exact`, that keeps every interval."""

    def __init__(self, period: Inputs, steered: list[Steered], *, is_exact: bool) -> None:
        self._steered, self._miss_cost = steered, _MISS_TIMES_THE_DEAREST * _dearest(period)
        self._inputs = coarse_study(period, keeps_intervals=is_exact)
        self._limits = limits_from(self._inputs)
        if period.table("lost_load").is_empty():
            # A guide must have a solution, so it may lose load, though only as its last resort.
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
            own = 0.0 if limits.extra_cost is None else limits.extra_cost
            limits = replace(limits, extra_cost=own + surcharge)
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
        def along(component: Steered, interval: int) -> Aim:
            course, end = courses[component.table], ends[component.table]
            aim = Aim.along(course, interval, end, self._miss_cost, carbon_cost)
            return aim if component.is_surplus_a_miss else aim.as_a_limit(course.value[interval])

        guided = [component for component in self._steered if component.table in courses]
        aims = {
            day: {component.table: along(component, own[-1]) for component in guided}
            for day, own in zip(self._inputs.days, self._limits.days(), strict=True)
        }
        aims[self._inputs.days[-1]] = {
            c.table: replace(self.firm(c, ends[c.table]), carbon_cost=carbon_cost) for c in guided
        }
        return aims


def _dearest(period: Inputs) -> float:
    """The highest price in the study, in $/MWh."""
    bids, extra = period.consumers, extra_cost(period)
    prices = [
        period.offer_steps["cost_usd_per_mwh"],
        bids["utility"],
        bids["carbon_cost"] * period.generators["emission_factor"].max(),
        period.table("lost_load")["lost_load_cost"],
    ]
    highest = max(np.abs(price.to_numpy()).max(initial=1.0) for price in prices)
    highest += highest_carbon_price(period) * floats(period.generators["emission_factor"]).max()
    return float(highest + (0.0 if extra is None else np.abs(extra).max()))
