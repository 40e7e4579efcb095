"""Read a PyPSA network from a CSV folder or a netCDF file."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.market.matrices import sum_by
from carbonclear.sources.building.supply import INJECTION_FUEL
from carbonclear.sources.pypsa.branches import ac_branches, apart_from, dc_links
from carbonclear.sources.pypsa.clock import snapshot_hours, snapshot_times
from carbonclear.sources.pypsa.emission_cap import emission_cap
from carbonclear.sources.pypsa.network import Network, SeriesValues
from carbonclear.sources.pypsa.operation import has_ramp_limits
from carbonclear.sources.pypsa.plants import add_plants
from carbonclear.sources.pypsa.stores import LinkedStores, read_stores, take_linked_stores
from carbonclear.sources.pypsa.units import generators
from carbonclear.sources.pypsa.unmodelled import (
    keep_electricity,
    name_later_periods,
    name_the_rest,
)
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Files, Series, SeriesLink, Source
from carbonclear.sources.tables.numbers import FAULTS
from carbonclear.sources.tables.table import Table

# For each role of a series: PyPSA's file, and what its columns name.
_FILES = {
    "min": ("generators-p_min_pu", "generator"),
    "max": ("generators-p_max_pu", "generator"),
    "cost": ("generators-marginal_cost", "generator"),
    "load": ("loads-p_set", "bus"),
    "inflow": ("storage_units-inflow", "system"),
    "min_flow": ("lowest flows", "system"),
    "max_flow": ("highest flows", "system"),
}


def read_pypsa(scenario: Scenario, files: Files) -> Source:
    grid = scenario.grid
    if grid.series != "day-ahead" or grid.emission_factors_from_heat_rate:
        raise InputError(
            "A PyPSA network brings its own snapshots and has no heat rates. Remove series and "
            "emission_factors_from_heat_rate from the scenario."
        )
    network = Network(Path(grid.source), files, grid.capacities)
    starts, minutes = snapshot_times(network, grid.time_labels == "end")
    hours, cap_t_per_h = snapshot_hours(network, starts), emission_cap(network)
    name_later_periods(network)
    linked_stores = take_linked_stores(network)
    add_plants(network)
    keep_electricity(network)
    features = _features(network, linked_stores)

    units, values = generators(network, scenario, minutes)
    buses, loads = _buses(network)
    units = _with_injections(units, loads, values)
    values |= {key: mw.clip(0) for key, mw in loads.items()}
    branches, ratings = ac_branches(network)
    links, link_limits = dc_links(network, branches, are_used=grid.hvdc)
    stores, inflows = _stores(network, linked_stores, units, are_used=scenario.storage.from_grid)
    return Source(
        format="pypsa",
        buses=buses,
        branches=branches,
        generators=units,
        base_mva=1.0,
        dc_lines=links,
        series=_series(network, starts, minutes, values | ratings | link_limits | inflows),
        stores=stores,
        hours=hours,
        cap_t_per_h=cap_t_per_h,
        features=features,
    )


def _features(network: Network, linked: LinkedStores) -> tuple[str, ...]:
    units = network["generators"]
    has_size = units.size() > 0
    is_held = {
        "storage.from_grid": network["storage_units"].size().any() or linked.stores.size().any(),
        "generators.ramping": (has_ramp_limits(units) & has_size).any(),
        "generators.commitment": (units.static["committable"].to_numpy(bool) & has_size).any(),
    }
    return tuple(key for key, holds in is_held.items() if holds)


def _stores(
    network: Network, linked: LinkedStores, units: Table, *, are_used: bool
) -> tuple[tuple[Table, ...], SeriesValues]:
    if not are_used:
        advice = "Set from_grid = true under [storage] to use them."
        for stores in (network["storage_units"], linked.stores):
            stores.name(stores.size() > 0, "[is|are] left out, since from_grid is off", advice)
        return (), {}
    tables: list[Table] = []
    inflows: SeriesValues = {}
    for table, series in read_stores(network, linked):
        named = apart_from(table, units, "storage_id", "store", "generator_id")
        for earlier in tables:
            named = apart_from(named, earlier, "storage_id", "store")
        names = dict(zip(table.frame["storage_id"], named.frame["storage_id"], strict=True))
        inflows |= {(role, names[name]): mw for (role, name), mw in series.items()}
        tables.append(named)
    found = [] if tables else ["none of the network's has a size"]
    network.say(
        "stores, since from_grid is on",
        "Give a store a size, or remove from_grid under [storage].",
        found,
        outcome="from_grid has no effect, since there is no store to read",
    )
    return tuple(tables), inflows


def _buses(network: Network) -> tuple[Table, SeriesValues]:
    """Each bus with the sum of its loads."""
    buses, loads = network["buses"], network["loads"]
    name_the_rest(loads, "p_set", "sign")
    at = buses.static.index.get_indexer(loads.static["bus"])
    for name, bus in loads.static["bus"][at < 0].items():
        raise InputError(f"{loads.file}: '{name}' is at the unknown bus '{bus}'. Correct it.")
    load_mw = sum_by(-loads.numbers("p_set") * loads.numbers("sign"), at, len(buses.static))
    varies = np.isin(np.arange(len(buses.static)), at[loads.varies("p_set")]) & (len(load_mw) > 1)
    x, y = (buses.static[axis].to_numpy(float) for axis in "xy")
    is_mapped = (x.any() or y.any()) and np.abs(x).max() <= 360 and np.abs(y).max() <= 90
    table = buses.table(
        "bus_id",
        {"load_mw": "p_set of its loads", "longitude": "x", "latitude": "y"},
        load_mw=np.where(varies, load_mw.clip(0).mean(axis=0), load_mw[0]),
        longitude=x if is_mapped else x * np.nan,
        latitude=y if is_mapped else y * np.nan,
        area=buses.static.get("country", [""] * len(x)),
    )
    no_text, area = pl.lit(None, pl.String), pl.col("area").replace(["", "nan"], None)
    table = table.with_columns(area=area, name=no_text, zone=no_text, shunt_mw=pl.lit(0.0))
    feeds = (load_mw < 0).any(axis=0) & varies
    buses.name(
        feeds,
        "[has|have] a load that turns negative, and is then free, clean and fixed supply",
        "To give that supply a cost or emissions, make it a generator.",
    )
    return table, {("load", buses.names[b]): load_mw[:, b] for b in np.flatnonzero(varies)}


def _with_injections(units: Table, loads: SeriesValues, values: SeriesValues) -> Table:
    """A generator for each bus whose varying load turns negative. `values` gains its limits."""
    rows = []
    for (_, bus), mw in loads.items():
        if mw.min() < 0:
            name = f"injection/{bus}"
            values["min", name] = values["max", name] = (-mw).clip(0)
            rows.append({"generator_id": name, "bus_id": bus, "fuel": INJECTION_FUEL})
    fixed = {"min_mw": 0.0, "max_mw": np.inf, "cost": 0.0, "carrier_factor": 0.0}
    more = pl.DataFrame([row | fixed for row in rows], units.frame.schema)
    return replace(units, frame=pl.concat([units.frame, more]))


def _series(network: Network, starts: pl.Series, minutes: int, values: SeriesValues) -> Series:
    """A table for each attribute, named as PyPSA's files are."""
    if len(starts) == 1:
        return Series()
    lines = pl.Series(
        range(2, len(starts) + 2) if network.is_folder else [None] * len(starts), dtype=pl.Int64
    )
    times, series = {"line": lines, "interval_start": starts}, Series(interval_minutes=minutes)
    for role, (stem, scope) in _FILES.items():
        is_a_file = network.is_folder and "-" in stem
        file = stem + (".csv" if is_a_file else f" in {network.file}")
        links = [SeriesLink(role, scope, name, file) for own, name in values if own == role]  # type: ignore[arg-type]
        if links or (role == "load" and not series.tables):
            frame = pl.DataFrame(times | {k.column: values[role, k.target] for k in links})
            headers = {"interval_start": "snapshot", **{k.column: k.target for k in links}}
            stated = dict.fromkeys((k.column for k in links), "mw")
            table = Table(file, frame, headers, {}, FAULTS.to_frame(), units=stated)
            series = series.joined(table, links, minutes)
    return series
