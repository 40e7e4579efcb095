"""A network's generators and storage units."""

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.market.arrays import Flags, Floats
from carbonclear.sources.matpower.read import UNKNOWN_FUEL
from carbonclear.sources.pypsa.network import Components, Network
from carbonclear.sources.pypsa.unmodelled import name_the_rest, name_varying
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.tables.table import Table

# Each series by its role and its generator or bus.
SeriesValues = dict[tuple[str, str], Floats]

_FOSSIL = r"(?i)coal|lignite|(?<!bio)gas|oil|[co]cgt|diesel|peat"


def generators(network: Network, scenario: Scenario, minutes: int) -> tuple[Table, SeriesValues]:
    units = Components(network, "generators")
    units.leave_out(units.static["sign"].to_numpy() <= 0, "with a negative sign")
    static, sign = units.static, units.static["sign"].to_numpy(float)  # 0.001 for a unit in kW
    size, cost = units.size() * sign, units.numbers("marginal_cost") / sign
    with np.errstate(invalid="ignore"):  # an unlimited unit has inf × 0
        low, high = (size * units.numbers(limit) for limit in ("p_min_pu", "p_max_pu"))
    low, high = (np.where(np.isnan(mw), 0.0, mw) for mw in (low, high))
    varies = {
        role: units.varies(attribute) & (len(network.snapshots) > 1)
        for role, attribute in (("min", "p_min_pu"), ("max", "p_max_pu"), ("cost", "marginal_cost"))
    }
    is_committed = _is_committed(units, scenario, low)
    of_commitment = (
        ("start_up_cost", "stand_by_cost", "min_up_time", "min_down_time")
        if is_committed.any()
        else ()
    )
    for attribute in of_commitment[:2]:
        name_varying(units, attribute, "The first value holds throughout.")
    low = _taken_minimums(units, scenario, low, varies["min"] | varies["cost"])
    name_the_rest(
        units,
        *("p_min_pu", "p_max_pu", "sign", "marginal_cost", "efficiency", "committable"),
        *of_commitment,
        *(("ramp_limit_up", "ramp_limit_down") if scenario.needs_ramp_rates else ()),
    )
    table = units.table(
        "generator_id",
        {
            "bus_id": "bus",
            "fuel": "carrier",
            "max_mw": "p_nom",
            "min_mw": "p_min_pu",
            "cost": "marginal_cost",
        },
        bus_id=static["bus"],
        fuel=static["carrier"].replace("", UNKNOWN_FUEL),
        min_mw=np.where(varies["min"], 0.0, low[0]),
        max_mw=np.where(varies["max"], np.maximum(size, high.max(axis=0)), high[0]),
        cost=cost[0],
        carrier_factor=_carrier_factors(units),
        is_committable=is_committed,
        start_cost=units.numbers("start_up_cost")[0],
        stand_by_cost=units.numbers("stand_by_cost")[0],
        min_up_h=units.numbers("min_up_time")[0] * minutes / 60,
        min_down_h=units.numbers("min_down_time")[0] * minutes / 60,
        ramp_rate=_ramp_rates(units, scenario) * size / minutes,
    ).with_columns(unit_type=pl.lit(None, pl.String))
    series = {
        (role, name): values[:, column]
        for role, values in (("min", low), ("max", high), ("cost", cost))
        for column, name in enumerate(units.names)
        if varies[role][column]
    }
    return table, series


def _is_committed(units: Components, scenario: Scenario, low: Floats) -> Flags:
    is_steady = ~units.varies("p_min_pu") & ~units.varies("p_max_pu") & (low[0] >= 0)
    return np.asarray(
        units.static["committable"].to_numpy(bool) & is_steady & scenario.generators.commitment
    )


def _taken_minimums(units: Components, scenario: Scenario, low: Floats, varies: Flags) -> Floats:
    buys = (low < 0).any(axis=0) & varies
    units.name(buys, "that consume while their minimum or cost varies", "They stop at zero.")
    may_stop = units.static["committable"].to_numpy(bool) & ~_is_committed(units, scenario, low)
    units.name(
        may_stop,
        "that are committable",
        "They run from zero, with no cost of starting. With commitment = true under [generators], "
        "those with constant limits are on or off.",
    )
    low = np.where(may_stop, 0.0, np.where(buys, low.clip(0), low))
    if (rule := scenario.grid.minimum_output) != "enforced":
        is_dropped = (
            (low > 0).any(axis=0)
            & ~units.static["committable"].to_numpy(bool)
            & (~units.varies("p_min_pu") | (rule == "relaxed"))
        )
        advice = 'They may stop. Set minimum_output = "enforced" under [grid] to keep it.'
        units.name(is_dropped, f"with a minimum, while minimums are {rule}", advice)
    return low


def _carrier_factors(units: Components) -> Floats:
    """NaN where the network gives none. Zero is the default, so it counts only beside others."""
    co2 = units.network.pypsa.carriers["co2_emissions"]
    if not co2.any():
        return np.full(len(units.static), np.nan)
    carrier = units.static["carrier"]
    per_fuel_mwh, efficiency = carrier.map(co2).to_numpy(float), units.numbers("efficiency")
    for name in units.static.index[
        (per_fuel_mwh < 0) | (per_fuel_mwh > 0) & (efficiency <= 0).any(0)
    ]:
        raise InputError(
            f"{units.file}: '{name}' has a negative co2_emissions or no efficiency, so it has no "
            "emission factor. Correct it in the network."
        )
    name_varying(units, "efficiency", "Their emission factors use the mean.")
    is_doubtful = (per_fuel_mwh == 0) & carrier.str.contains(_FOSSIL).to_numpy(bool)
    advice = "They count as clean unless [emission_factors] names their carrier."
    units.name(is_doubtful, "with a fossil carrier whose co2_emissions is 0", advice)
    mean = np.where(units.varies("efficiency"), efficiency.mean(axis=0), efficiency[0])
    return np.asarray(per_fuel_mwh / np.where(per_fuel_mwh > 0, mean, 1.0))


def _ramp_rates(units: Components, scenario: Scenario) -> Floats:
    """As a share of the size in one snapshot."""
    limits = np.vstack([units.values("ramp_limit_up"), units.values("ramp_limit_down")])
    lowest = np.fmin.reduce(limits)
    if scenario.needs_ramp_rates:
        differs = np.asarray(~np.isclose(limits, lowest, equal_nan=True).all(axis=0))
        units.name(differs, "whose ramp limits differ", "The lowest holds both ways, throughout.")
    return np.asarray(lowest)


def storage_units(network: Network, scenario: Scenario, days: int) -> Table | None:
    stores = Components(network, "storage_units")
    if not scenario.storage.from_grid:
        advice = "They are left out. Set from_grid = true under [storage] to use them."
        stores.name(np.ones(len(stores.static), dtype=np.bool_), "while from_grid is off", advice)
        return None
    can_charge = (stores.numbers("p_min_pu") < 0) & (stores.numbers("efficiency_store") > 0)
    stores.leave_out(np.asarray(~can_charge.all(axis=0)), "that cannot charge, such as reservoirs")
    if stores.static.empty:
        raise InputError(f"{network.file}: no storage unit can charge. Turn from_grid off.")
    read = ("p_min_pu", "p_max_pu", "marginal_cost", "efficiency_store", "efficiency_dispatch")
    name_the_rest(stores, *read, "max_hours", "cyclic_state_of_charge")
    for attribute in read:
        name_varying(stores, attribute, "The first value holds throughout.")
    is_cyclic = stores.static["cyclic_state_of_charge"].to_numpy(bool)
    ring = "Each ends every day as it began it, at a level that the market chooses."
    stores.name(~is_cyclic, "that are not cyclic", ring)
    stores.name(is_cyclic & (days > 1), "that carry energy from day to day", ring)
    size, (low, high, cost, inward, outward) = stores.size(), (stores.numbers(a)[0] for a in read)
    return stores.table(
        "storage_id",
        {"bus_id": "bus", "round_trip_efficiency": "efficiency_store", "cost": "marginal_cost"},
        bus_id=stores.static["bus"],
        power_mw=size * high,
        charge_mw=-size * low,
        energy_mwh=size * stores.numbers("max_hours")[0],
        charge_efficiency=inward,
        discharge_efficiency=outward,
        round_trip_efficiency=inward * outward,
        cost=cost,
    )
