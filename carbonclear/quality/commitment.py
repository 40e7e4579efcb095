"""Expectations on the data of committed units."""

from typing import Any

import polars as pl

from carbonclear.quality.suite import Rule, Suite, between, empty, has_rows, sized
from carbonclear.sources.building.commitment import committed_units, heat_rate_points
from carbonclear.sources.layouts import HEAT_RATE_SEGMENTS
from carbonclear.sources.matpower.cost_curves import curve_fault
from carbonclear.sources.matpower.matrices import PIECEWISE_LINEAR
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.sections import PACKAGED_GRID
from carbonclear.sources.source import Source

_NOT_NEGATIVE = ("min_up_h", "min_down_h", "start_cost", "start_heat", "other_start_cost")


def commitment_suite(source: Source, scenario: Scenario) -> Suite | None:
    if not scenario.generators.commitment:
        return None
    units, unit = committed_units(source, scenario), pl.col("generator_id")
    priced = [link.target for link in source.series.links if link.role in ("cost", "fuel_price")]
    is_pypsa = source.format == "pypsa"
    not_negative = (*_NOT_NEGATIVE, "stop_cost") if is_pypsa else _NOT_NEGATIVE
    batch = units.with_columns(
        lowest=pl.min_horizontal(name for name in not_negative if name in units.columns),
        fault=pl.Series([_curve_fault(row) for row in units.to_dicts()], dtype=pl.String),
        without_times=pl.when(pl.any_horizontal(pl.col("min_up_h", "min_down_h").is_null())).then(
            unit
        ),
        without_cost=pl.when(pl.col("start_cost").is_null()).then(unit),
        with_stop_cost=pl.when(
            pl.col("stop_cost") != 0, scenario.grid.source != PACKAGED_GRID, not is_pypsa
        ).then(unit),
        flat=pl.when(unit.is_in(priced), source.format == "rts-gmlc").then(unit),
    )
    rules = [
        Rule(
            has_rows(),
            "a unit to commit, since commitment is on",
            "Give one a minimum output and no series (in PyPSA, make it committable), or turn it "
            "off.",
        ),
        Rule(
            between("lowest", low=0),
            "no negative minimum time or start cost",
            "Correct it. Give 0 for none.",
            shown=pl.format("{} has {}", unit, "lowest"),
        ),
        Rule(
            empty("fault"),
            "heat-rate curves that rise without gaps to full output",
            "Give pairs of Output_pct and HR_incr up to 1, with no rate below the one before.",
            shown=pl.format("{} has {}", unit, "fault"),
        ),
        Rule(
            empty("without_times"),
            "minimum up and down times",
            "Give both times, or 0 to confirm that there is none.",
            "warning",
            outcome=sized(
                "# [unit|units] ({}) may switch in any interval, for lack of minimum up and "
                "down times",
                "max_mw",
            ),
        ),
        Rule(
            empty("without_cost"),
            "start costs",
            "Give the cost of a start, or 0 to confirm that there is none.",
            "warning",
            outcome=sized(
                "# [unit|units] ({}) [starts|start] for free, for lack of start costs", "max_mw"
            ),
        ),
        Rule(
            empty("with_stop_cost"),
            "no shutdown cost",
            "Add each to its unit's start cost.",
            "warning",
            outcome="# shutdown [cost is|costs are] ignored",
        ),
        Rule(
            empty("flat"),
            "no cost series for a committed unit",
            "Start fuel keeps its fixed price. Remove a unit's series to use its steps.",
            "warning",
            outcome=sized(
                "# committed [unit|units] ({}) [follows|follow] a cost series in place of "
                "heat-rate steps",
                "max_mw",
            ),
        ),
    ]
    return Suite("commitment", batch, rules, source.generators)


def _curve_fault(unit: dict[str, Any]) -> str | None:
    if unit.get("stated_cost") is not None or not unit.get("fuel_price") or not unit["max_mw"]:
        return None
    shares = [unit[f"output_{i}"] for i in range(HEAT_RATE_SEGMENTS)]
    given = [share for share in shares if share]
    if None in shares[: len(given)] or given != sorted(given):
        return "a gap or a step back among its Output_pct"
    if given and given[-1] < 0.99:
        return f"a curve that ends at {given[-1]:.0%} of its maximum"
    points = heat_rate_points(unit)
    return curve_fault(PIECEWISE_LINEAR, points) if points else None
