"""From a study's input frames to the arrays that the market works on."""

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.components.data import (
    Commitment,
    Contracts,
    Extensions,
    Ramps,
    Regions,
    Stores,
)
from carbonclear.market.system import Consumers, Generators, Limits, Network, OfferSteps, System


def system_from(inputs: Inputs) -> System:
    buses, branches = inputs.buses["bus_id"], inputs.branches
    generators, steps, consumers = inputs.generators, inputs.offer_steps, inputs.consumers
    return System(
        Network(
            bus_count=len(buses),
            from_bus=_positions(branches["from_bus_id"], buses),
            to_bus=_positions(branches["to_bus_id"], buses),
            is_dc=(branches["kind"] == "dc").to_numpy(),
            susceptance_mw_per_rad=_floats(branches["susceptance_mw_per_rad"]),
            phase_shift_rad=_floats(branches["phase_shift_rad"]),
            min_flow_mw=_floats(branches["min_flow_mw"]),
            max_flow_mw=_floats(branches["max_flow_mw"]),
        ),
        Generators(
            bus=_positions(generators["bus_id"], buses),
            emission_factor=_floats(generators["emission_factor"]),
            fixed_cost_usd_per_h=_floats(generators["fixed_cost_usd_per_h"]),
            steps=OfferSteps(
                generator=_positions(steps["generator_id"], generators["generator_id"]),
                from_mw=_floats(steps["from_mw"]),
                to_mw=_floats(steps["to_mw"]),
                cost=_floats(steps["cost_usd_per_mwh"]),
            ),
            varying=_positions(inputs.cost_series["generator_id"], generators["generator_id"]),
        ),
        Consumers(
            bus=_positions(consumers["bus_id"], buses),
            utility=_floats(consumers["utility"]),
            carbon_cost=_floats(consumers["carbon_cost"]),
            is_generator=(consumers["kind"] == "generator").to_numpy(),
        ),
        _extensions(inputs) if inputs.extensions() else Extensions(),
        _commitment(inputs) if len(inputs.commitment) else Commitment(),
    )


def region_names(inputs: Inputs) -> pl.Series:
    """In the order of their numbers. The warehouse calls the only region "all"."""
    names = inputs.regions["region"].unique(maintain_order=True)
    return names if len(names) else pl.Series("region", ["all"])


def _commitment(inputs: Inputs) -> Commitment:
    """Units that a ramp limit, a contract or a cost series names have no twins."""
    unit = pl.col("generator_id")
    bound = inputs.ramps.join(inputs.generators, "generator_id").filter(
        pl.col("ramp_mw") < pl.col("max_mw")
    )
    named = pl.concat(t["generator_id"] for t in (bound, inputs.contracts, inputs.cost_series))
    curves = inputs.offer_steps.group_by(unit).agg(pl.all().cast(pl.String).str.join(" "))
    places = inputs.generators.with_row_index().select(unit, "index", "bus_id", "emission_factor")
    units = (
        inputs.commitment.join(places, "generator_id", maintain_order="left")
        .join(curves, "generator_id", maintain_order="left")
        .with_columns(apart=pl.when(unit.is_in(named.implode())).then(unit))
    )
    alike = [name for name in units.columns if name not in ("generator_id", "index")]
    whole = units.select("index", "^min_.*_intervals$", leader=pl.first("index").over(alike))
    generator, min_up, min_down, leader = (column.cast(pl.Int64).to_numpy() for column in whole)
    costs = map(_floats, units["min_mw", "on_cost_usd_per_h", "start_cost_usd"])
    return Commitment(generator, next(costs), next(costs), next(costs), min_up, min_down, leader)


def _extensions(inputs: Inputs) -> Extensions:
    generators, consumers = inputs.generators["generator_id"], inputs.consumers["consumer_id"]
    stores, contracts = inputs.storage, inputs.contracts.filter("is_deliverable")
    units = inputs.ramps.join(inputs.generators, "generator_id", maintain_order="left")
    always_mw = pl.when(pl.col("max_series_id").is_null()).then("min_mw").otherwise(0.0)
    ramps = units.filter(pl.col("ramp_mw") < pl.col("max_mw") - always_mw)  # the others cannot bind
    return Extensions(
        interval_h=inputs.interval_minutes / 60,
        stores=Stores(
            _positions(stores["bus_id"], inputs.buses["bus_id"]),
            *map(_floats, stores.drop("storage_id", "bus_id")),
        ),
        ramps=Ramps(_positions(ramps["generator_id"], generators), _floats(ramps["ramp_mw"])),
        shifting=_positions(inputs.daily_energy["consumer_id"], consumers),
        contracts=Contracts(
            _positions(contracts["consumer_id"], consumers),
            _positions(contracts["generator_id"], generators),
            _floats(contracts["share"]),
        ),
        regions=Regions(_positions(inputs.regions["region"], region_names(inputs))),
    )


def limits_from(inputs: Inputs) -> Limits:
    """Everyone's limits in each interval of the inputs' series."""
    generators, consumers, series = inputs.generators, inputs.consumers, inputs.series
    nameplate = _floats(generators["max_mw"])
    maximum = np.minimum(_follow(series, generators["max_series_id"], nameplate), nameplate)
    minimum = _follow(series, generators["min_series_id"], _floats(generators["min_mw"]))
    load = _follow(series, consumers["series_id"], np.zeros(len(consumers)))
    banded = load[:, _positions(inputs.daily_energy["consumer_id"], consumers["consumer_id"])]
    return Limits(
        np.minimum(minimum, maximum),
        maximum,
        *_demand_limits(consumers, load),
        others={"allowed": _demand_limits(inputs.daily_energy, banded)} if banded.size else {},
        day=series["interval_start"].dt.date().cast(pl.Int64).to_numpy(),
        extra_cost=_extra_cost(inputs) if len(inputs.cost_series) else None,
    )


def _extra_cost(inputs: Inputs) -> Floats:
    units = inputs.generators.join(
        inputs.cost_series, "generator_id", "left", maintain_order="left"
    )
    return _floats(units["scale"]) * _follow(
        inputs.series, units["series_id"], np.zeros(len(units))
    )


def _demand_limits(consumers: pl.DataFrame, load: Floats) -> tuple[Floats, Floats]:
    return (
        _floats(consumers["min_mw"]) + _floats(consumers["min_share"]) * load,
        _floats(consumers["max_mw"]) + _floats(consumers["max_share"]) * load,
    )


def _follow(series: pl.DataFrame, series_ids: pl.Series, without_series: Floats) -> Floats:
    values = np.tile(without_series, (len(series), 1))
    for participant, series_id in enumerate(series_ids):
        if series_id is not None:
            values[:, participant] = series.get_column(series_id).to_numpy()
    return values


def _floats(column: pl.Series) -> Floats:
    return np.array(column.fill_null(0.0).to_numpy(), dtype=np.float64)


def _positions(ids: pl.Series, among: pl.Series) -> Ints:
    position = {name: index for index, name in enumerate(among)}
    return np.array([position[name] for name in ids], dtype=np.int64)
