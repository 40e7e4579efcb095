"""Apply a scenario's settings to a validated source."""

from dataclasses import replace

import polars as pl

from carbonclear import inputs
from carbonclear.declarations import with_defaults
from carbonclear.errors import InputError
from carbonclear.inputs import Inputs
from carbonclear.sources.building.demand import build_daily_energy, build_demand
from carbonclear.sources.building.extensions import (
    build_contracts,
    build_ramps,
    build_regions,
    build_storage,
)
from carbonclear.sources.building.loads import load_series
from carbonclear.sources.building.order import natural_key, naturally_sorted
from carbonclear.sources.building.supply import build_supply
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.sections import Grid
from carbonclear.sources.source import Series, Source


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
        branches=naturally_sorted(_branches(source), "branch_id"),
        generators=naturally_sorted(supply.generators, "generator_id"),
        offer_steps=naturally_sorted(supply.offer_steps, "generator_id"),
        consumers=naturally_sorted(consumers, "consumer_id"),
        series=pl.DataFrame(),
        interval_minutes=source.series.interval_minutes,
        storage=build_storage(source, scenario),
        daily_energy=build_daily_energy(source, scenario),
        ramps=build_ramps(source, scenario),
        regions=build_regions(source, scenario),
        commitment=naturally_sorted(supply.commitment, "generator_id"),
        cost_series=naturally_sorted(supply.cost_series, "generator_id"),
    )
    built = replace(built, contracts=build_contracts(source, built))
    for plugin in scenario.plugins:
        built = plugin.layer("source").build(plugin, source, scenario, built)
    named = {
        name: values[name]
        for table in built.tables().values()
        for column in table.columns
        if column.endswith("series_id")
        for name in table[column].drop_nulls()
    }
    return replace(built, series=_within(scenario.grid, _series(source.series, named)))


def _branches(source: Source) -> pl.DataFrame:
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
    kinds = [with_defaults("inputs.branches", kind) for kind in kinds]
    return pl.concat(kind.select(inputs.BRANCHES.names()).cast(inputs.BRANCHES) for kind in kinds)


def _series(series: Series, named: dict[str, pl.Series]) -> pl.DataFrame:
    if not series.tables:
        return pl.DataFrame({"interval_start": [inputs.SNAPSHOT_START]})
    # The gate has shown that every file holds the same intervals.
    starts = next(iter(series.tables.values())).frame["interval_start"]
    return pl.DataFrame(
        [starts, *(named[id_].alias(id_) for id_ in sorted(named, key=natural_key))]
    )


def _within(grid: Grid, series: pl.DataFrame) -> pl.DataFrame:
    days = series["interval_start"].dt.date()
    wanted = days.is_between(grid.first_day or days[0], grid.last_day or days[-1])
    if not wanted.any():
        raise InputError(
            f"first_day and last_day under [grid] leave no day: the series run from {days[0]} to "
            f"{days[-1]}. Choose days within that."
        )
    return series if wanted.all() else series.filter(wanted)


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
