"""Roll a market's commitment from day to day, and give its rows."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.components.commitment import State
from carbonclear.market.outcome import Outcome
from carbonclear.market.schedule import Schedule
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.committing import Committer, Effort
from carbonclear.market.system import Limits
from carbonclear.sources.scenario import Scenario
from carbonclear.study.system import limits_from

_CAUSE = "the units' minimum outputs and times"
_DAY = pl.col("interval_start").dt.date()


class Roller:
    """Clears days in their order, each from the state that the day before left.

    Attributes:
        in_view: The inputs with every day that may be cleared or looked at.
    """

    def __init__(
        self, clearer: Clearer, in_view: Inputs, effort: Effort, state: State | None
    ) -> None:
        self._clearer, self._in_view, self._state = clearer, in_view, state
        self._committer = Committer(clearer.system, clearer.market, effort)

    def clear(self, inputs: Inputs) -> tuple[Outcome, Limits, dict[str, pl.DataFrame]]:
        """One day's outcome, the limits that gave its prices, and its commitment's tables."""
        today, limits = inputs.series.select(_DAY)[0, 0], limits_from(inputs)
        in_view = limits_from(self._in_view.on_days([today, today + timedelta(days=1)]))
        schedule = self._committer.commit(in_view, len(limits), self._state)
        if schedule:
            limits = schedule.fixed_in(self._clearer.system, limits)
        outcome = self._clearer.clear(limits)
        if schedule is None or not outcome.feasible.all():
            self._state, cause = None, next(filter(None, outcome.causes), _CAUSE)
            return replace(outcome, causes=[cause] * len(limits)), limits_from(inputs), {}
        self._state = schedule.closing if len(in_view) > len(limits) else None
        market = pl.lit(outcome.market.name, dtype=pl.Categorical)
        tables = {
            n: rows.with_columns(market=market) for n, rows in _tables(inputs, schedule).items()
        }
        return outcome, limits, tables


def _tables(inputs: Inputs, schedule: Schedule) -> dict[str, pl.DataFrame]:
    starts, units = inputs.series["interval_start"], inputs.commitment["generator_id"]
    interval, unit = np.indices(schedule.is_on.shape).reshape(2, -1)
    states = {
        "interval_start": starts.gather(interval),
        "generator_id": units.gather(unit),
        "is_on": schedule.is_on.ravel(),
        "is_start": schedule.is_start.ravel(),
        "hold_intervals": schedule.hold.ravel(),
    }
    day = {
        "interval_start": starts.head(1),
        "starts_free": schedule.opening is None,
        "gap_usd": schedule.gap_usd,
        "allowed_gap_usd": schedule.allowed_gap_usd,
    }
    tables = {"commitment": pl.DataFrame(states), "commitment_days": pl.DataFrame(day)}
    if opening := schedule.opening:
        tables["opening_states"] = units.to_frame().with_columns(
            interval_start=starts[0],
            is_on=pl.Series(opening.is_on),
            hold_intervals=pl.Series(opening.hold),
        )
    return tables


def effort_of(scenario: Scenario) -> Effort:
    return Effort(scenario.generators.commitment_gap, scenario.generators.commitment_time_limit)


def states_in(rows: pl.DataFrame, inputs: Inputs) -> dict[str, State]:
    """By market, from the last interval among rows of `commitment` or `opening_states`."""
    if rows.is_empty():
        return {}
    last = rows.filter(pl.col("interval_start") == pl.max("interval_start"))
    last = last.sort(pl.col("generator_id").cast(pl.Enum(inputs.commitment["generator_id"])))
    return {
        str(market): State(tuple(own["is_on"]), tuple(own["hold_intervals"]))
        for (market,), own in last.group_by("market", maintain_order=True)
    }
