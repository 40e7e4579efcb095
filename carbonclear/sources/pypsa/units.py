"""A network's generators."""

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.market.arrays import Flags, Floats
from carbonclear.sources.matpower.read import UNKNOWN_FUEL
from carbonclear.sources.pypsa.network import Components, Network, SeriesValues, in_mw
from carbonclear.sources.pypsa.operation import (
    RAMP_LIMITS,
    SWITCH_LIMITS,
    commitment_columns,
    ramp_columns,
    split_into_modules,
)
from carbonclear.sources.pypsa.plants import FUEL_CO2
from carbonclear.sources.pypsa.unmodelled import OF_COMMITMENT, name_the_rest, name_varying
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.tables.table import Table

_FOSSIL = r"(?i)coal|lignite|(?<!bio)gas|oil|[co]cgt|diesel|peat"


def generators(network: Network, scenario: Scenario, minutes: int) -> tuple[Table, SeriesValues]:
    units = network["generators"]
    units.leave_out(units.static["sign"].to_numpy() <= 0, "[it has|they have] a negative sign")
    if scenario.generators.commitment:
        split_into_modules(units)
    static, sign = units.static, units.static["sign"].to_numpy(float)  # 0.001 for a unit in kW
    size, cost = units.size() * sign, units.numbers("marginal_cost") / sign
    low, high = (in_mw(size, units.numbers(limit)) for limit in ("p_min_pu", "p_max_pu"))
    varies = {
        role: units.varies(attribute) & (len(network.snapshots) > 1)
        for role, attribute in (("min", "p_min_pu"), ("max", "p_max_pu"), ("cost", "marginal_cost"))
    }
    is_committed = static["committable"].to_numpy(bool) & (low >= 0).all(axis=0)
    is_committed &= scenario.generators.commitment
    low = _taken_minimums(units, scenario, low, varies["min"] | varies["cost"], is_committed)
    _name_unread(units, scenario)
    table = units.table(
        "generator_id",
        {
            "bus_id": "bus",
            "fuel": "carrier",
            "max_mw": "p_nom",
            "min_mw": "p_min_pu",
            "cost": "marginal_cost",
            "quadratic_cost": "marginal_cost_quadratic",
        },
        bus_id=static["bus"],
        fuel=static["carrier"].replace("", UNKNOWN_FUEL),
        min_mw=np.where(varies["min"], 0.0, low[0]),
        max_mw=np.where(varies["max"], np.maximum(size, high.max(axis=0)), high[0]),
        cost=cost[0],
        carrier_factor=_carrier_factors(units),
        is_committable=is_committed,
        quadratic_cost=units.numbers("marginal_cost_quadratic")[0] / sign**2,
        **commitment_columns(units, is_committed, minutes),
        **ramp_columns(units, size, is_committed, minutes, are_used=scenario.needs_ramp_rates),
    ).with_columns(unit_type=pl.lit(None, pl.String))
    series = {
        (role, name): values[:, column]
        for role, values in (("min", low), ("max", high), ("cost", cost))
        for column, name in enumerate(units.names)
        if varies[role][column]
    }
    return table, series


def _name_unread(units: Components, scenario: Scenario) -> None:
    read = ["p_min_pu", "p_max_pu", "sign", "marginal_cost", "marginal_cost_quadratic"]
    read += ["efficiency", "committable", "p_init"]
    if scenario.generators.commitment:
        read += [attribute for attribute in OF_COMMITMENT if attribute not in SWITCH_LIMITS]
    if scenario.generators.ramping:
        read += [*RAMP_LIMITS, *SWITCH_LIMITS * scenario.generators.commitment]
    name_the_rest(units, *read)
    name_varying(units, "marginal_cost_quadratic", "the first value holds throughout")


def _taken_minimums(
    units: Components, scenario: Scenario, low: Floats, varies: Flags, is_committed: Flags
) -> Floats:
    buys = (low < 0).any(axis=0) & varies
    units.name(
        buys,
        "cannot consume, since [its|their] minimum or cost varies",
        "Enter that demand as a load, or as a consumer in the bids file.",
    )
    may_stop = units.static["committable"].to_numpy(bool) & ~is_committed
    units.name(
        may_stop,
        "[is|are] committable, but [runs|run] from zero with no cost of starting",
        "Set commitment = true under [generators] to switch those that never consume on and off.",
    )
    low = np.where(may_stop, 0.0, np.where(buys, low.clip(0), low))
    if (rule := scenario.grid.minimum_output) != "enforced":
        is_dropped = (
            (low > 0).any(axis=0)
            & ~units.static["committable"].to_numpy(bool)
            & (~units.varies("p_min_pu") | (rule == "relaxed"))
        )
        advice = 'Set minimum_output = "enforced" under [grid] to keep it.'
        units.name(
            is_dropped, f"may run below [its|their] minimum, since minimums are {rule}", advice
        )
    return low


def _carrier_factors(units: Components) -> Floats:
    """NaN where the network gives none. Zero is the default, so it counts only beside others."""
    co2 = units.network.pypsa.carriers["co2_emissions"]
    of_plants = np.asarray(units.static.get(FUEL_CO2, np.nan), float)
    if not co2.any() and not (of_plants > 0).any():
        return np.full(len(units.static), np.nan)
    carrier = units.static["carrier"]
    per_fuel_mwh = np.where(np.isnan(of_plants), carrier.map(co2).to_numpy(float), of_plants)
    efficiency = units.numbers("efficiency")
    for name in units.static.index[
        (per_fuel_mwh < 0) | (per_fuel_mwh > 0) & (efficiency <= 0).any(0)
    ]:
        raise InputError(
            f"{units.file}: '{name}' has a negative co2_emissions or no efficiency, so it has no "
            "emission factor. Correct it in the network."
        )
    name_varying(units, "efficiency", "the emission factor uses the mean")
    is_doubtful = (per_fuel_mwh == 0) & carrier.str.contains(_FOSSIL).to_numpy(bool)
    advice = "Give the carrier a factor under [emission_factors], which takes the place of that."
    units.name(is_doubtful, "[has|have] a fossil carrier whose co2_emissions is 0", advice)
    mean = np.where(units.varies("efficiency"), efficiency.mean(axis=0), efficiency[0])
    return np.asarray(per_fuel_mwh / np.where(per_fuel_mwh > 0, mean, 1.0))
