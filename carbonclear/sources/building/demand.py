"""Build the consumers from the loads and their bids."""

import difflib

import numpy as np
import polars as pl

from carbonclear import inputs
from carbonclear.errors import InputError
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.building.order import naturally_sorted
from carbonclear.sources.layouts import BIDS
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.sections import Bids
from carbonclear.sources.source import Source

# A bid with its own maximum is a new consumer. Any other bids for a part of its bus's load.
IS_NEW = pl.col("max_mw").is_not_null()


def current_bids(source: Source, scenario: Scenario, loads: pl.DataFrame) -> pl.DataFrame:
    """The file's bids or the random draw, in the columns of a bids file, before scaling."""
    if source.bids is None:
        return _with_own_settings(_drawn_bids(loads["bus_id"], scenario.bids), scenario)
    has_load = pl.col("bus_id").is_in(loads["bus_id"].implode())
    bids = naturally_sorted(source.bids.frame.filter(IS_NEW | has_load), "consumer_id")
    return _with_own_settings(bids, scenario)


def _with_own_settings(bids: pl.DataFrame, scenario: Scenario) -> pl.DataFrame:
    """Apply the keys consumers.NAME.*. The column `scale` is 1 for those without that key."""
    bids, names = bids.with_columns(scale=1.0), bids["consumer_id"].drop_nulls().to_list()
    for key, value in scenario.consumers.items():
        name, _, column = key.rpartition(".")
        if name not in names:
            near = "', '".join(difflib.get_close_matches(name, names, n=3, cutoff=0))
            raise InputError(
                f"consumers.{key}: there is no consumer '{name}'. Nearest are '{near}'."
            )
        if value < 0 and column != "utility":
            raise InputError(f"consumers.{key} is {value:g}. Give 0 or more.")
        own = pl.when(pl.col("consumer_id") == name).then(value).otherwise(column)
        bids = bids.with_columns(own.alias(column))
    return bids


def build_demand(source: Source, scenario: Scenario) -> pl.DataFrame:
    """A consumer for each bid and each shunt."""
    bids = _sized_bids(source, scenario)
    low, high = (pl.col("size") * limit for limit in flexibility(scenario))
    follows_series = ~IS_NEW & pl.col("series_id").is_not_null()
    bidders = bids.select(
        "consumer_id",
        "bus_id",
        kind=pl.when(IS_NEW).then(pl.lit("new")).otherwise(pl.lit("load")),
        utility="utility",
        carbon_cost=pl.col("carbon_cost") * scenario.bids.carbon_cost_scale,
        min_mw=pl.when(follows_series).then(0.0).otherwise(pl.coalesce(low, "min_mw", 0.0)),
        max_mw=pl.when(follows_series).then(0.0).otherwise(pl.coalesce(high, "max_mw")),
        series_id=pl.when(follows_series).then("series_id"),
        min_share=pl.when(follows_series).then(low).otherwise(0.0),
        max_share=pl.when(follows_series).then(high).otherwise(0.0),
    )
    shunts = source.buses.frame.filter(pl.col("shunt_mw") > 0).select(
        consumer_id="shunt/" + pl.col("bus_id"),
        bus_id="bus_id",
        kind=pl.lit("shunt"),
        utility=0.0,
        carbon_cost=0.0,
        min_mw="shunt_mw",
        max_mw="shunt_mw",
        series_id=pl.lit(None, pl.String),
        min_share=0.0,
        max_share=0.0,
    )
    return pl.concat([bidders, shunts]).cast(inputs.CONSUMERS)


def build_daily_energy(source: Source, scenario: Scenario) -> pl.DataFrame:
    """The consumers with a daily band. A part of a day gets its part of a new consumer's MWh."""
    low, high = daily_band(scenario)
    size = pl.coalesce("size", pl.col("daily_mwh") / 24)
    follows = ~IS_NEW & pl.col("series_id").is_not_null()
    banded = _sized_bids(source, scenario).filter(low.is_not_null())
    return banded.select(
        "consumer_id",
        min_mw=pl.when(follows).then(0.0).otherwise(size * low),
        max_mw=pl.when(follows).then(0.0).otherwise(size * high),
        min_share=pl.when(follows).then(size * low).otherwise(0.0),
        max_share=pl.when(follows).then(size * high).otherwise(0.0),
    ).cast(inputs.DAILY_ENERGY)


def daily_band(scenario: Scenario) -> tuple[pl.Expr, pl.Expr]:
    """A bid's lowest and highest daily energy as multiples of its baseline's; null for no band."""
    own = pl.col("daily_energy_min"), pl.col("daily_energy_max")
    shared = scenario.demand.daily_energy
    has_band = (
        pl.when(IS_NEW)
        .then(pl.col("daily_mwh").is_not_null())
        .otherwise(pl.any_horizontal(shared is not None, *(end.is_not_null() for end in own)))
    )
    # An end that nobody gives is 1 for a new consumer, and does not limit any other.
    rest = [pl.when(IS_NEW).then(1.0).otherwise(end) for end in flexibility(scenario)]
    rest = [pl.lit(end) for end in shared] if shared else rest
    low, high = (pl.when(has_band).then(pl.coalesce(*end)) for end in zip(own, rest, strict=True))
    return low, high


def _sized_bids(source: Source, scenario: Scenario) -> pl.DataFrame:
    """Each bid with the `size` of its part of its bus's load."""
    loads = baseline_loads(source)
    bids = current_bids(source, scenario, loads).join(
        loads.drop("line"), on="bus_id", how="left", maintain_order="left"
    )
    # Shares may be rounded, as in three times 0.333, but the bus's load must stay whole.
    share = pl.when(~IS_NEW).then(pl.col("share").fill_null(1.0))
    return bids.with_columns(
        size=pl.col("size") * share / share.sum().over("bus_id") * scenario.demand.scale
    ).with_columns(pl.col("size", "min_mw", "max_mw", "daily_mwh") * pl.col("scale"))


def flexibility(scenario: Scenario) -> tuple[pl.Expr, pl.Expr]:
    """A bid's lowest and highest demand as multiples of its baseline."""
    low, high = scenario.demand.flexibility
    return pl.col("flexibility_min").fill_null(low), pl.col("flexibility_max").fill_null(high)


def _drawn_bids(buses: pl.Series, settings: Bids) -> pl.DataFrame:
    count, generator = len(buses), np.random.default_rng(settings.seed)
    utility = generator.uniform(*settings.utility, count).round(2)
    carbon_cost = generator.uniform(*settings.carbon_cost, count).round(2)
    carbon_cost[generator.permutation(count)[: round(settings.carbon_agnostic_share * count)]] = 0
    drawn = pl.DataFrame({"bus_id": buses, "utility": utility, "carbon_cost": carbon_cost})
    return drawn.with_columns(
        *(pl.lit(None, pl.Float64).alias(c.name) for c in BIDS if c.name not in drawn.columns),
        consumer_id="bus_id",
    )
