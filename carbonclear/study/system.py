"""From a study's input frames to the arrays that the market works on."""

from dataclasses import replace

import polars as pl

from carbonclear.inputs import GRID_TABLES, Inputs
from carbonclear.market.component import component_types, floats
from carbonclear.market.components.commitment import Commitment
from carbonclear.market.components.consumers import Consumers, demand_limits
from carbonclear.market.components.generators import Generators, dispatch_limits, extra_cost
from carbonclear.market.components.lines import Network
from carbonclear.market.system import Limits, System


def system_from(inputs: Inputs) -> System:
    tables = inputs.extensions().keys() - {*GRID_TABLES, Commitment.table}
    found = [kind.from_inputs(inputs) for kind in component_types() if kind.table in tables]
    system = System(
        Network.from_inputs(inputs),
        Generators.from_inputs(inputs),
        Consumers.from_inputs(inputs),
        extensions=tuple(component for component in found if component is not None),
        links_days=not inputs.table("windows").is_empty(),
    )
    if inputs.commitment.is_empty():
        return system
    units = Commitment.from_inputs(inputs).keeping_apart(system.named_generators())
    return replace(system, commitment=units)


def limits_from(inputs: Inputs) -> Limits:
    """Everyone's limits in each interval of the inputs' series."""
    clock = inputs.clock
    return Limits(
        *dispatch_limits(inputs),
        *demand_limits(inputs),
        series=inputs.series,
        day=clock["day"].cast(pl.Int64).to_numpy(),
        weight_h=floats(clock["weight_h"]),
        length_h=floats(clock["length_h"]),
        extra_cost=extra_cost(inputs),
    )
