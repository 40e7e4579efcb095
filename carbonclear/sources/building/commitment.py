"""Which units are committed, and what it costs to start and to run them."""

import math
from typing import Any

import polars as pl

from carbonclear.sources.building.fuels import followed_links, kept_generators
from carbonclear.sources.layouts import HEAT_RATE_SEGMENTS
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

_MAY_BE_LACKING = ("min_up_h", "min_down_h", "start_cost", "stop_cost")


def committed_units(source: Source, scenario: Scenario) -> pl.DataFrame:
    """Those with a minimum and without an availability series, or PyPSA's committable ones."""
    units = kept_generators(source, scenario)
    if not scenario.generators.commitment:
        return units.clear()
    if source.costs:
        units = units.join(source.costs.frame.drop("line"), "generator_id", maintain_order="left")
    following = [link.target for link in followed_links(source, scenario)]
    may_stop = (pl.col("min_mw") > 0) & ~pl.col("generator_id").is_in(following)
    if source.format == "pypsa":
        may_stop = pl.col("is_committable")
    lacking = (pl.lit(None, pl.Float64).alias(c) for c in _MAY_BE_LACKING if c not in units.columns)
    units = units.filter(may_stop, pl.col("max_mw") > 0)
    return units.with_columns(lacking)


def commitment_row(
    source: Source, scenario: Scenario, unit: dict[str, Any], fixed_cost: float
) -> tuple[object, ...]:
    """A unit's row of `inputs.commitment`. Only PyPSA gives the columns after the minimum times."""
    name, scale = unit["generator_id"], scenario.grid.cost_scale
    row = (
        name,
        unit["min_mw"],
        (fixed_cost + (unit.get("stand_by_cost") or 0)) * scale,
        (unit["start_cost"] or 0.0) * scale,
        whole_intervals(unit["min_up_h"], source.series.interval_minutes),
        whole_intervals(unit["min_down_h"], source.series.interval_minutes),
    )
    if source.format != "pypsa":
        return row
    minimums = (k.series_id for k in source.series.links if (k.role, k.target) == ("min", name))
    state = bool(unit["initial_on"]), int(unit["initial_hold"])
    return (*row, unit["stop_cost"] * scale, next(minimums, None), *state)


def heat_rate_points(unit: dict[str, Any]) -> list[float]:
    """MW and $/h in turn, at each point of the unit's curve. Empty if it has no steps."""
    points: list[float] = []
    if unit.get("stated_cost") is None and unit.get("fuel_price"):
        for i in range(HEAT_RATE_SEGMENTS):
            share, rate = unit[f"output_{i}"], unit[f"heat_rate_{i}"]
            mw, cost = points[-2:] or (0.0, 0.0)
            if None not in (share, rate) and (end := min(share, 1) * unit["max_mw"]) > mw:
                points += [end, cost + (end - mw) * rate / 1000 * unit["fuel_price"]]
    return points if len(points) > 2 else []


def whole_intervals(hours: float | None, minutes: int) -> int:
    return max(math.ceil(round((hours or 0) * 60 / minutes, 6)), 1)
