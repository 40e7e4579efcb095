"""Apply a scenario's settings to a validated source."""

from dataclasses import replace

import polars as pl

from carbonclear import inputs
from carbonclear.declarations import frame_of, with_defaults
from carbonclear.errors import InputError
from carbonclear.inputs import Inputs
from carbonclear.sources.building.clock import clock_series
from carbonclear.sources.building.conflicts import refuse_conflicts
from carbonclear.sources.building.demand import build_daily_energy, build_demand
from carbonclear.sources.building.extensions import (
    build_contracts,
    build_ramps,
    build_regions,
    build_storage,
)
from carbonclear.sources.building.loads import load_series
from carbonclear.sources.building.order import natural_key, naturally_sorted
from carbonclear.sources.building.power_flow import power_flow_tables
from carbonclear.sources.building.supply import build_supply
from carbonclear.sources.building.windows import with_windows
from carbonclear.sources.carbon_price import with_carbon_price
from carbonclear.sources.named_series import series_id_of
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.sections import Grid
from carbonclear.sources.source import Source


def build_inputs(source: Source, scenario: Scenario) -> Inputs:
    """Everything that clearing needs, from a source that has passed the quality gate.

    `scenario` may differ from the one that was read in any key but `scenario.READ_KEYS`.
    """
    demand, values = build_demand(source, scenario), _series_values(source)
    supply = build_supply(source, scenario, lambda: _most_demand(demand, values))
    values |= {
        name: (values[series_id] * size + fixed_mw).alias(name)
        for name, (series_id, size, fixed_mw) in supply.injection_series.items()
    }
    consumers = pl.concat([demand, supply.consumers])
    built = Inputs(
        buses=naturally_sorted(source.buses.frame.select(inputs.BUSES.names()), "bus_id"),
        branches=naturally_sorted(_branches(source, scenario), "branch_id"),
        generators=naturally_sorted(supply.generators, "generator_id"),
        offer_steps=naturally_sorted(supply.offer_steps, "generator_id"),
        consumers=naturally_sorted(consumers, "consumer_id"),
        series=clock_series(source, scenario),
        interval_minutes=source.series.interval_minutes,
        daily_energy=build_daily_energy(source, scenario),
        ramps=build_ramps(source, scenario),
        regions=build_regions(source, scenario),
        commitment=naturally_sorted(supply.commitment, "generator_id"),
        cost_series=naturally_sorted(supply.cost_series, "generator_id"),
    )
    storage = build_storage(source, scenario, is_one_day=len(built.days) == 1)
    built = replace(built, storage=storage, contracts=build_contracts(source, built))
    built = built.with_tables(**power_flow_tables(source, scenario))
    for plugin in scenario.plugins:
        built = plugin.layer("source").build(plugin, source, scenario, built)
    named = {
        name: values[name]
        for table in built.tables().values()
        for column in table.columns
        if column.endswith("series_id")
        for name in table[column].drop_nulls()
    }
    series = [named[id_].alias(id_) for id_ in sorted(named, key=natural_key)]
    built = _within(scenario.grid, replace(built, series=built.series.hstack(series)))
    built = with_carbon_price(source, scenario, built)
    built = with_windows(source, scenario, _with_study_limits(source, scenario, built))
    refuse_conflicts(scenario, built)
    return built


def _with_study_limits(source: Source, scenario: Scenario, built: Inputs) -> Inputs:
    """The emission cap and the cost of lost load."""
    cap, cap_t_per_h = scenario.markets.emission_cap, source.cap_t_per_h
    if cap is not None:
        cap_t_per_h = None if cap == "none" else cap / float(built.clock["weight_h"].sum())
    given = {"emission_cap": cap_t_per_h, "lost_load": scenario.demand.lost_load_cost}
    return built.with_tables(
        **{name: frame_of(f"inputs.{name}", [(v,)]) for name, v in given.items() if v is not None}
    )


def _branches(source: Source, scenario: Scenario) -> pl.DataFrame:
    tap = pl.col("tap").fill_null(0).replace(0, 1)
    kinds = [
        source.branches.frame.with_columns(
            kind=pl.lit("ac"),
            susceptance_mw_per_rad=source.base_mva / (pl.col("reactance") * tap),
            phase_shift_rad=pl.col("shift_degrees").radians(),
            min_flow_mw=-pl.col("rating_mw"),
            max_flow_mw="rating_mw",
        )
    ]
    if source.dc_lines:
        kinds.append(
            source.dc_lines.frame.with_columns(
                kind=pl.lit("dc"), susceptance_mw_per_rad=None, phase_shift_rad=None
            )
        )
    kinds = [
        with_defaults("inputs.branches", kind).with_columns(
            pl.col("cost_usd_per_mwh") * scenario.grid.cost_scale,
            min_series_id=series_id_of(source, "min_flow", "branch_id"),
            max_series_id=series_id_of(source, "max_flow", "branch_id"),
        )
        for kind in kinds
    ]
    return pl.concat(kind.select(inputs.BRANCHES.names()).cast(inputs.BRANCHES) for kind in kinds)


def _within(grid: Grid, built: Inputs) -> Inputs:
    days = built.clock["day"]
    wanted = days.is_between(grid.first_day or days[0], grid.last_day or days[-1])
    if not wanted.any():
        raise InputError(
            f"first_day and last_day under [grid] leave no day: the series run from {days[0]} to "
            f"{days[-1]}. Choose days within that."
        )
    if not wanted[0]:  # the units' initial state is that before the source's first interval
        built = replace(
            built,
            ramps=built.ramps.drop("initial_mw"),
            commitment=built.commitment.drop("initial_on", "initial_hold_intervals"),
        )
    return built if wanted.all() else replace(built, series=built.series.filter(wanted))


def _series_values(source: Source) -> dict[str, pl.Series]:
    given = {link.series_id: source.series.values(link) for link in source.series.links}
    # What is left of a total can fall below zero only by the rounding that the gate allows.
    return given | {k.series_id: left.clip(0) for k, left in load_series(source).items()}


def _most_demand(demand: pl.DataFrame, values: dict[str, pl.Series]) -> float:
    peaks = {name: values[name].max() for name in demand["series_id"].drop_nulls().unique()}
    peak = (
        pl.col("series_id").replace_strict(peaks, default=0.0, return_dtype=pl.Float64)
        if peaks
        else 0.0
    )
    return float(demand.select((pl.col("max_mw") + pl.col("max_share") * peak).sum()).item())
