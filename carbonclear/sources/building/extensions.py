"""Build stores, ramp limits, contracts and regions."""

import numpy as np
import polars as pl

from carbonclear import inputs
from carbonclear.declarations import with_defaults
from carbonclear.market.borders import islands
from carbonclear.sources.building.fuels import followed_links, kept_generators
from carbonclear.sources.building.order import naturally_sorted
from carbonclear.sources.named_series import series_id_of
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table

# A store that can give nothing is left out.
_IS_FED = (pl.col("inflow_mw").fill_null(0) > 0) | pl.col("inflow_series_id").is_not_null()
_CAN_FILL = (pl.col("charge_mw") > 0) | (pl.col("initial_mwh").fill_null(0) > 0)
CAN_GIVE = (pl.col("power_mw") > 0) & (_IS_FED | _CAN_FILL & (pl.col("energy_mwh") > 0))


def with_inflow_series(source: Source, stores: Table) -> pl.DataFrame:
    return stores.frame.with_columns(inflow_series_id=series_id_of(source, "inflow", "storage_id"))


def build_storage(source: Source, scenario: Scenario, *, is_one_day: bool) -> pl.DataFrame:
    """`storage.scale` changes the stores and their initial levels, and not their inflow."""
    scale, cost_scale, cycle = scenario.storage.scale, scenario.grid.cost_scale, pl.col("cycle")
    if scenario.storage.cycle:
        cycle = pl.lit(scenario.storage.cycle)
    elif is_one_day:
        cycle = cycle.replace("study", "day")
    initial_mwh = pl.when(cycle == "none").then(pl.col("initial_mwh") * scale).fill_null(0.0)
    stores = [
        with_inflow_series(source, table)
        .filter(CAN_GIVE, scale > 0)
        .select(
            "storage_id",
            "bus_id",
            max_charge_mw=pl.col("charge_mw") * scale,
            max_discharge_mw=pl.col("power_mw") * scale,
            energy_mwh=pl.col("energy_mwh") * scale,
            charge_efficiency="charge_efficiency",
            discharge_efficiency="discharge_efficiency",
            cost_usd_per_mwh=pl.col("cost").fill_null(0) * cost_scale,
            cycle=cycle,
            initial_mwh=initial_mwh,
            inflow_mw=pl.col("inflow_mw").fill_null(0),
            inflow_series_id="inflow_series_id",
            standing_loss=pl.col("standing_loss").fill_null(0),
            charge_cost_usd_per_mwh=pl.col("charge_cost").fill_null(0) * cost_scale,
        )
        for table in source.stores
    ]
    every = pl.concat(
        [inputs.STORAGE.to_frame(), *(with_defaults("inputs.storage", s) for s in stores)]
    )
    return naturally_sorted(every, "storage_id")


def steerable_units(source: Source, scenario: Scenario) -> pl.DataFrame:
    """The kept generators that can give power and follow no series; in PyPSA, series or not."""
    links = [] if source.format == "pypsa" else followed_links(source, scenario)
    following = [link.target for link in links]
    units = kept_generators(source, scenario)
    return units.filter(~pl.col("generator_id").is_in(following), pl.col("max_mw") > 0)


def build_ramps(source: Source, scenario: Scenario) -> pl.DataFrame:
    if not scenario.generators.ramping:
        return inputs.RAMPS.to_frame()
    units, minutes = steerable_units(source, scenario), source.series.interval_minutes

    def mw(rate: str) -> pl.Expr:
        scaled = pl.col(rate) * minutes * scenario.generators.ramp_scale
        return pl.when(pl.col(rate).is_finite()).then(scaled).otherwise(rate)

    if source.format == "pypsa":
        ramps = units.drop_nulls("up_rate").select(
            "generator_id",
            ramp_mw=mw("up_rate"),
            ramp_down_mw=pl.when(pl.col("down_rate") != pl.col("up_rate")).then(mw("down_rate")),
            start_mw="start_mw",
            stop_mw="stop_mw",
            initial_mw="initial_mw",
        )
    else:  # these formats write zero for no limit
        limited = units.filter(pl.col("ramp_rate") > 0, pl.col("ramp_rate").is_finite())
        ramps = limited.select("generator_id", ramp_mw=mw("ramp_rate"))
    return naturally_sorted(ramps, "generator_id")


def named_regions(source: Source, scenario: Scenario) -> pl.DataFrame:
    """Each bus with its `line`, its `island`, and the region that the scenario `named` for it."""
    buses, kind = naturally_sorted(source.buses.frame, "bus_id"), scenario.delivery.regions
    if source.regions:
        given = source.regions.frame.select("bus_id", named="region").unique("bus_id")
        buses = buses.join(given, "bus_id", "left", maintain_order="left")
    else:
        buses = buses.with_columns(named="bus_id" if kind == "bus" else kind)
    number = {bus: position for position, bus in enumerate(buses["bus_id"])}
    ends = [
        (number[one], number[other])
        for table in filter(None, (source.branches, source.dc_lines))
        for one, other in table.frame["from_bus_id", "to_bus_id"].rows()
        if one in number and other in number
    ]
    island = islands(len(buses), *np.array(ends, dtype=np.int64).reshape(-1, 2).T) + 1
    return buses.select("line", "bus_id", "named", island=pl.Series(island, dtype=pl.Int32))


def build_regions(source: Source, scenario: Scenario) -> pl.DataFrame:
    """A region that spans islands becomes one for each."""
    if not scenario.delivery.regions:
        return inputs.REGIONS.to_frame()
    spans = pl.col("island").n_unique().over("named") > 1
    region = pl.when(spans).then(pl.format("{} (island {})", "named", "island")).otherwise("named")
    return named_regions(source, scenario).select("bus_id", region.alias("region"), "island")


def with_regions_of_parties(
    contracts: pl.DataFrame,
    consumers: pl.DataFrame,
    generators: pl.DataFrame,
    regions: pl.DataFrame,
) -> pl.DataFrame:
    """Adds `is_deliverable`, and the `consumer_region` and `generator_region` behind it."""
    for role, members in (("consumer", consumers), ("generator", generators)):
        located = members.join(regions.unique("bus_id"), "bus_id").unique(f"{role}_id")
        located = located.select(f"{role}_id", pl.col("region").alias(f"{role}_region"))
        contracts = contracts.join(located, f"{role}_id", "left", maintain_order="left")
    is_one_region = pl.col("consumer_region") == pl.col("generator_region")
    return contracts.with_columns(is_deliverable=is_one_region.fill_null(True))


def build_contracts(source: Source, built: inputs.Inputs) -> pl.DataFrame:
    if not source.contracts:
        return inputs.CONTRACTS.to_frame()
    contracts = with_regions_of_parties(
        source.contracts.frame, built.consumers, built.generators, built.regions
    ).select(inputs.CONTRACTS.names())
    return naturally_sorted(naturally_sorted(contracts, "generator_id"), "consumer_id")
