"""Clear a market's windows in their order, each from the state that the one before left."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.outcome import Outcome
from carbonclear.market.schedule import Schedule
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.committing import Committer, Effort
from carbonclear.market.system import Limits
from carbonclear.sources.scenario import Scenario
from carbonclear.study.guide import Guide
from carbonclear.study.states import StateReader, States
from carbonclear.study.system import limits_from
from carbonclear.study.tables import result_tables

_CAUSE = "the units' minimum outputs and times"


class Roller:
    """One market's windows.

    Args:
        in_view: The inputs with every day that may be cleared or looked ahead at.
        states: What the first window opens with. See `Limits.opening`.
    """

    def __init__(
        self,
        clearer: Clearer,
        in_view: Inputs,
        effort: Effort,
        states: States | None = None,
        guide: Guide | None = None,
    ) -> None:
        self._clearer, self._in_view, self._guide = clearer, in_view, guide or Guide()
        self._states = self._guide.first_states | (states or {})
        self._limits, self._days = limits_from(in_view), in_view.days
        self._day_ends = np.cumsum([0, *map(len, self._limits.days())])
        system = clearer.system
        self._reader = StateReader(system, in_view, [clearer.market.name])
        self._committer = Committer(system, clearer.market, effort) if system.commitment else None

    def clear(self, days: list[date]) -> tuple[Outcome, dict[str, pl.DataFrame]]:
        """One window's outcome, over all that it saw, and the rows of the days that it keeps."""
        ahead = look_ahead_days(self._in_view)
        outcome, schedule = self._clear(days, ahead)
        if not outcome.feasible.all() and ahead:  # the fault may be a later day's alone
            outcome, schedule = self._clear(days, 0)
        assert outcome.limits.series is not None
        inputs = replace(self._in_view, series=outcome.limits.series)
        tables = result_tables(inputs, outcome)
        if schedule:
            named = pl.lit(outcome.market.name, dtype=pl.Categorical)
            own = _commitment_tables(inputs, outcome.limits, schedule)
            tables |= {name: rows.with_columns(market=named) for name, rows in own.items()}
        last = tables["intervals"]["interval_start"][-1]
        market = outcome.market.name
        self._states = self._reader.closing(tables.get, last, {market: self._states})[market]
        return outcome, tables

    def _clear(self, days: list[date], ahead: int) -> tuple[Outcome, Schedule | None]:
        system = self._clearer.system
        # Where only commitment links the days, prices need no look ahead.
        limits = self._seeing(days, ahead * system.links_days)
        if not self._committer:
            return self._clearer.clear(limits), None
        if schedule := self._committer.commit(self._seeing(days, ahead), limits.kept.sum()):
            outcome = self._clearer.clear(schedule.fixed_in(system, limits))
            if outcome.feasible.all():
                return outcome, schedule
        else:
            outcome = self._clearer.clear(limits)
        cause = next(filter(None, outcome.causes), _CAUSE)
        return replace(outcome, causes=[cause] * len(limits), limits=limits), None

    def _seeing(self, days: list[date], ahead: int) -> Limits:
        first = self._days.index(days[0])
        end = min(first + len(days) + ahead, len(self._days))
        start, kept_end, stop = self._day_ends[[first, first + len(days), end]]
        return replace(
            self._limits[start:stop],
            is_kept=np.arange(start, stop) < kept_end,
            opening=self._states,
            aims=self._guide.aims.get(self._days[end - 1], {}),
        )


def window_days(inputs: Inputs) -> int:
    """How many days are kept from each solve."""
    windows = inputs.table("windows")
    return windows["window_days"].item() or len(inputs.days) if len(windows) else 1


def look_ahead_days(inputs: Inputs) -> int:
    """Commitment always sees the next day, or units would stop for the night and not come back."""
    asked = inputs.table("windows")["look_ahead_days"].sum()
    return max(int(asked), min(len(inputs.commitment), 1))


def _commitment_tables(
    inputs: Inputs, limits: Limits, schedule: Schedule
) -> dict[str, pl.DataFrame]:
    """A window of several days has its gap on the first."""
    starts, units = inputs.series["interval_start"], inputs.commitment["generator_id"]
    firsts = np.flatnonzero(limits.opens_a_day() & limits.kept)

    def by_unit(intervals: np.ndarray, **columns: np.ndarray) -> pl.DataFrame:
        interval, unit = np.indices((len(intervals), len(units))).reshape(2, -1)
        names = {
            "interval_start": starts.gather(intervals[interval]),
            "generator_id": units.gather(unit),
        }
        return pl.DataFrame(names | {name: cells.ravel() for name, cells in columns.items()})

    days = {
        "interval_start": starts.gather(firsts),
        "starts_free": (firsts == 0) & (schedule.opening is None),
        "gap_usd": schedule.gap_usd * (firsts == 0),
        "allowed_gap_usd": schedule.allowed_gap_usd * (firsts == 0),
    }
    states = {
        "is_on": schedule.is_on,
        "is_start": schedule.is_start,
        "hold_intervals": schedule.hold,
    }
    tables = {
        "commitment": by_unit(np.arange(len(schedule.is_on)), **states),
        "commitment_days": pl.DataFrame(days),
    }
    is_on, hold = schedule.is_on[firsts - 1], schedule.hold[firsts - 1]
    if schedule.opening:
        is_on[0], hold[0] = schedule.opening
    if len(opened := np.flatnonzero(~days["starts_free"])):
        tables["opening_states"] = by_unit(
            firsts[opened], is_on=is_on[opened], hold_intervals=hold[opened]
        )
    return tables


def effort_of(scenario: Scenario) -> Effort:
    return Effort(scenario.generators.commitment_gap, scenario.generators.commitment_time_limit)
