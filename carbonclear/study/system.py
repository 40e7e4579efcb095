"""From a study's input frames to the arrays that the market works on."""

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.system import (
    Consumers,
    Floats,
    Generators,
    Ints,
    Limits,
    Network,
    OfferSteps,
    System,
)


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
        ),
        Consumers(
            bus=_positions(consumers["bus_id"], buses),
            utility=_floats(consumers["utility"]),
            carbon_cost=_floats(consumers["carbon_cost"]),
            is_generator=(consumers["kind"] == "generator").to_numpy(),
        ),
    )


def limits_from(inputs: Inputs) -> Limits:
    """Everyone's limits in each interval of the inputs' series."""
    generators, consumers, series = inputs.generators, inputs.consumers, inputs.series
    nameplate = _floats(generators["max_mw"])
    maximum = np.minimum(_follow(series, generators["max_series_id"], nameplate), nameplate)
    minimum = _follow(series, generators["min_series_id"], _floats(generators["min_mw"]))
    load = _follow(series, consumers["series_id"], np.zeros(len(consumers)))
    return Limits(
        min_dispatch_mw=np.minimum(minimum, maximum),
        max_dispatch_mw=maximum,
        min_demand_mw=_floats(consumers["min_mw"]) + _floats(consumers["min_share"]) * load,
        max_demand_mw=_floats(consumers["max_mw"]) + _floats(consumers["max_share"]) * load,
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
