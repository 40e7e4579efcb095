"""A study made small enough to solve whole."""

import math
from dataclasses import replace

import polars as pl

from carbonclear.inputs import LENGTH, UTC_OFFSET, WEIGHT, Inputs

# About as many intervals × participants as HiGHS solves in a few seconds.
_MOST_CELLS = 80_000
_STEP = "clock/step"


def coarse_study(period: Inputs, *, keeps_intervals: bool) -> Inputs:
    """Without what needs classes or whole numbers, and with a day's intervals joined in steps."""
    cells = len(period.series) * (period.width + len(period.storage))
    intervals_a_step = 1 if keeps_intervals else math.ceil(cells / _MOST_CELLS)
    period = _without(period, "commitment", "contracts", "regions")
    if intervals_a_step == 1:
        return period
    return replace(_without(period, "ramps"), series=_in_steps(period, intervals_a_step))


def _without(period: Inputs, *tables: str) -> Inputs:
    return period.with_tables(**{name: period.table(name).clear() for name in tables})


def _in_steps(period: Inputs, intervals_a_step: int) -> pl.DataFrame:
    """A step starts with its first interval, and has the weighted mean of each series."""
    clock, weight = period.clock, pl.col(WEIGHT)
    steps_a_day = (pl.len() / intervals_a_step).ceil()
    within_day = (pl.int_range(pl.len()) * steps_a_day // pl.len()).over("day")
    series = period.series.with_columns(
        clock.select(pl.struct("day", step=within_day).rle_id()).to_series().alias(_STEP),
        clock["weight_h"].alias(WEIGHT),
        clock["length_h"].alias(LENGTH),
    )
    firsts = [name for name in ("interval_start", UTC_OFFSET) if name in series.columns]
    values = pl.exclude(WEIGHT, LENGTH, *firsts)
    steps = series.group_by(_STEP, maintain_order=True).agg(
        pl.col(firsts).first(), pl.col(WEIGHT, LENGTH).sum(), (values * weight).sum() / weight.sum()
    )
    return steps.drop(_STEP)
