"""Read a PyPSA network from a CSV folder or a netCDF file."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.inputs import SNAPSHOT_START
from carbonclear.market.matrices import sum_by
from carbonclear.sources.building.supply import INJECTION_FUEL
from carbonclear.sources.pypsa.branches import ac_branches, apart_from, dc_links
from carbonclear.sources.pypsa.network import Components, Network
from carbonclear.sources.pypsa.units import SeriesValues, generators, storage_units
from carbonclear.sources.pypsa.unmodelled import name_the_rest, name_whole_network
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Files, Series, SeriesLink, Source
from carbonclear.sources.tables.numbers import FAULTS
from carbonclear.sources.tables.table import Table

_ATTRIBUTES = {"min": "p_min_pu", "max": "p_max_pu", "cost": "marginal_cost", "load": "p_set"}


def read_pypsa(scenario: Scenario, files: Files) -> Source:
    grid = scenario.grid
    if grid.series != "day-ahead" or grid.emission_factors_from_heat_rate:
        raise InputError(
            "A PyPSA network brings its own snapshots and has no heat rates. Remove series and "
            "emission_factors_from_heat_rate from the scenario."
        )
    network = Network(Path(grid.source), files)
    starts, minutes = _times(network, grid.time_labels == "end")
    name_whole_network(network, minutes / 60)
    units, values = generators(network, scenario, minutes)
    buses, loads = _buses(network)
    units = _with_injections(units, loads, values)
    values |= {key: mw.clip(0) for key, mw in loads.items()}
    branches = ac_branches(network)
    stores = storage_units(network, scenario, starts.dt.date().n_unique())
    return Source(
        format="pypsa",
        buses=buses,
        branches=branches,
        generators=units,
        base_mva=1.0,
        dc_lines=dc_links(network, branches, are_used=grid.hvdc),
        series=_series(network, starts, minutes, values),
        stores=(apart_from(stores, units, "storage_id", "store", "generator_id"),)
        if stores
        else (),
    )


def _times(network: Network, mark_the_end: bool) -> tuple[pl.Series, int]:
    stamps = network.snapshots.get_level_values(-1)
    if stamps.dtype.kind != "M":
        advice = f"Found: {len(stamps):,}. They are taken as hours from {SNAPSHOT_START:%Y-%m-%d}."
        network.say("snapshots that are times", advice, [*map(str, stamps)] * (len(stamps) > 1))
        return pl.Series([SNAPSHOT_START + timedelta(hours=n) for n in range(len(stamps))]), 60
    starts = pl.Series(stamps.to_numpy("datetime64[us]"))
    steps = starts.diff().drop_nulls().dt.total_minutes()
    if starts.has_nulls() or (steps <= 0).any():
        raise InputError(f"{network.file}: the snapshots do not rise. Sort them, without repeats.")
    minutes = min(steps.mode().to_list(), default=60)
    return starts - timedelta(minutes=minutes * mark_the_end), minutes


def _buses(network: Network) -> tuple[Table, SeriesValues]:
    """Each bus with the sum of its loads."""
    buses, loads = Components(network, "buses"), Components(network, "loads")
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
    buses.name(feeds, "whose load turns negative", "It is then a free, clean, fixed injection.")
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
    for role, attribute in _ATTRIBUTES.items():
        kind, scope = ("loads", "bus") if role == "load" else ("generators", "generator")
        file = f"{kind}-{attribute}" + (".csv" if network.is_folder else f" in {network.file}")
        links = [SeriesLink(role, scope, name, file) for own, name in values if own == role]  # type: ignore[arg-type]
        if links or (role == "load" and not series.tables):
            frame = pl.DataFrame(times | {k.column: values[role, k.target] for k in links})
            headers = {"interval_start": "snapshot", **{k.column: k.target for k in links}}
            stated = dict.fromkeys((k.column for k in links), "mw")
            table = Table(file, frame, headers, {}, FAULTS.to_frame(), units=stated)
            series = series.joined(table, links, minutes)
    return series
