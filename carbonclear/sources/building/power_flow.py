"""Build the tables that losses and AC flow add to the DC network."""

import math

import polars as pl

from carbonclear.sources.building.fuels import kept_generators
from carbonclear.sources.building.order import naturally_sorted
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

# Per unit, for a bus that states no limits of its own.
USUAL_VOLTAGES = (0.95, 1.05)
# The relaxation bounds the tangent of an angle difference, so it cannot state a wider limit.
WIDEST_ANGLE_DEGREES = 90


def power_flow_tables(source: Source, scenario: Scenario) -> dict[str, pl.DataFrame]:
    if scenario.grid.power_flow == "dc":
        return {}
    branches = naturally_sorted(source.branches.frame, "branch_id")
    if scenario.grid.power_flow == "ac":
        return {"ac_buses": _buses(source, scenario), "ac_branches": _branches(source, branches)}
    lossy = branches.filter(pl.col("resistance") > 0)
    resistance = pl.col("resistance") / source.base_mva
    return {"line_losses": lossy.select("branch_id", resistance_per_mw=resistance)}


def _buses(source: Source, scenario: Scenario) -> pl.DataFrame:
    limits = kept_generators(source, scenario).sort("generator_id")
    limits = limits.group_by("bus_id").agg(pl.col("min_mvar", "max_mvar").sum())
    buses = naturally_sorted(source.buses.frame.join(limits, "bus_id", "left"), "bus_id")
    has_load, load_mvar = pl.col("load_mw") > 0, pl.col("load_mvar")
    return buses.select(
        "bus_id",
        min_voltage_pu=pl.col("min_voltage").fill_null(USUAL_VOLTAGES[0]),
        max_voltage_pu=pl.col("max_voltage").fill_null(USUAL_VOLTAGES[1]),
        shunt_mw=pl.col("shunt_mw").fill_null(0),
        shunt_mvar=pl.col("shunt_mvar").fill_null(0),
        min_mvar=pl.col("min_mvar").fill_null(0),
        max_mvar=pl.col("max_mvar").fill_null(0),
        mvar_per_mw=pl.when(has_load).then(load_mvar / pl.col("load_mw")).otherwise(0.0),
        fixed_load_mvar=pl.when(has_load).then(0.0).otherwise(load_mvar),
    )


def _branches(source: Source, branches: pl.DataFrame) -> pl.DataFrame:
    if "min_angle" not in branches.columns:
        branches = branches.with_columns(min_angle=0.0, max_angle=0.0)
    low, high = pl.col("min_angle"), pl.col("max_angle")
    # Two zeros mean no limit.
    is_limited = ((low != 0) | (high != 0)) & (low > -WIDEST_ANGLE_DEGREES)
    is_limited &= high < WIDEST_ANGLE_DEGREES
    return branches.select(
        "branch_id",
        base_mva=pl.lit(source.base_mva, pl.Float64),
        resistance_pu="resistance",
        reactance_pu="reactance",
        charging_pu="charging",
        tap_ratio=pl.col("tap").fill_null(0).replace(0, 1),
        min_angle_rad=pl.when(is_limited).then(low * math.pi / 180),
        max_angle_rad=pl.when(is_limited).then(high * math.pi / 180),
    )
