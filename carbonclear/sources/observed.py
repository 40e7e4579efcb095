"""Read what really happened: generation by fuel, the price and emissions."""

import difflib
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.readings import Readings
from carbonclear.sources.readings_file import readings_of
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.series_key import read_series_key
from carbonclear.sources.source import Files, Source
from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column, find_matches, name_and_unit, name_key
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.request import Request

PRICE, EMISSIONS = "price", "emissions"
# `analytics.backtest_intervals` splits a quantity into its fuels at this.
_AND = " + "
_TONNES = {"t": 1, "kt": 1e3, "kg": 1e-3}
_EMISSIONS = units.Quantity("t/h", _TONNES | {f"{unit}h": f for unit, f in _TONNES.items()})
_GENERATION = units.Quantity("MW", {**units.POWER.factors, **units.ENERGY.factors})
_HEADERS = {
    PRICE: (PRICE, "day-ahead price", "spot price"),
    EMISSIONS: (EMISSIONS, "CO2", "CO2 emissions"),
}
_UNITS = {PRICE: units.PRICE, EMISSIONS: _EMISSIONS}


def read_observed(source: Source, scenario: Scenario, files: Files) -> Source:
    """A file of the scenario's replaces the grid's own observations."""
    if scenario.observed.file is None:
        return source
    fuels = _fuels(source)
    quantities = _columns(scenario.observed.names, fuels)
    if_none = (
        f"no series is named 'price', 'emissions' or after a fuel ({', '.join(fuels[:20])}). "
        "Rename them, or say what they are under [observed.names]."
    )

    def pick(names: Sequence[str]) -> list[Column]:
        """A series that the scenario names is not read a second time, by its own name."""
        found, picked = find_matches(names, list(quantities)), dict[int, Column]()
        for column in quantities:
            if column.name in found:
                picked.setdefault(found[column.name][0].position, column)
        return list(picked.values())

    timing = Timing(scenario.grid.time_labels)
    request = Request("observed", pick, if_none, timing, known=tuple(quantities))
    read = read_series_key(scenario.observed.file, request, files)
    table = read.table
    for column, name in zip(quantities, scenario.observed.names, strict=False):
        if column.name not in table.headers:
            raise InputError(
                f"{table.file}: it has no series '{name}' in {column.units.unit}, which "
                f"[observed.names] names. It has: {', '.join(read.offered)[:300]}."
            )
    files.notes += warning(
        table.file,
        "only series of a fuel, the price or emissions",
        f"To compare one, say what it is under [observed.names]. The fuels are {', '.join(fuels)}.",
        [OffendingRow(None, header) for header in table.other_headers],
        "# series [is|are] not compared",
    )
    readings = readings_of(read, source, scenario, files)
    used = {column.name: own for column, own in quantities.items() if column.name in table.headers}
    return replace(source, observed=(_by_quantity(readings, used, files),))


def _fuels(source: Source) -> list[str]:
    fuels = [*source.generators.frame["fuel"].drop_nulls().unique().sort()]
    fuels += ["Inflow"] * bool(source.stores)
    return [fuel for key, fuel in {f.lower(): f for f in fuels}.items() if key not in _UNITS]


def _columns(names: dict[str, str], fuels: list[str]) -> dict[Column, str]:
    """The quantity of each column to look for. Those that the scenario names come first."""
    known = {name_key(quantity): quantity for quantity in (*fuels, *_UNITS)}
    wanted = [
        ((name_and_unit(name)[0],), _quantity(name, said, known)) for name, said in names.items()
    ]
    wanted += [(_HEADERS.get(quantity, (quantity,)), quantity) for quantity in known.values()]
    return {
        Column(
            f"series {number}",
            headers,
            quantity=_UNITS.get(quantity, _GENERATION),
            is_name=quantity not in _UNITS or not any(map(str.isalnum, headers[0])),
        ): quantity
        for number, (headers, quantity) in enumerate(wanted)
    }


def _quantity(name: str, said: str, known: dict[str, str]) -> str:
    parts = [said] if name_key(said) in known else said.split("+")
    for part in parts:
        found = known.get(name_key(part))
        if found is None or (len(parts) > 1 and found in _UNITS):
            near = difflib.get_close_matches(part.strip(), known.values(), 1)
            raise InputError(
                f"[observed.names] says that '{name}' is '{said}', but '{part.strip()}' is no fuel "
                f"of the grid. Give price, emissions, or fuels from: "
                f"{', '.join(fuel for fuel in known.values() if fuel not in _UNITS)}."
                + (f" Did you mean '{near[0]}'?" if near and found is None else "")
            )
    return _AND.join(sorted({known[name_key(part)] for part in parts}))


def _by_quantity(readings: Readings, quantities: dict[str, str], files: Files) -> Readings:
    """As rates. Several series of a quantity add up, except for prices, which have a mean."""
    assert readings.table
    table, parts = readings.table, dict[str, list[pl.Series]]()
    minutes = (readings.ends - readings.starts).dt.total_minutes()
    for column, quantity in quantities.items():
        values, unit = readings.frame[column], table.units.get(column)
        if quantity == EMISSIONS and unit in _TONNES:
            values = values * 60 / minutes
        elif quantity != PRICE and unit in units.ENERGY.factors:
            values = values * (readings.minutes / minutes)  # it was divided by the usual step
        elif quantity == EMISSIONS and not unit and readings.minutes != 60:
            files.notes += warning(
                table.file,
                "a unit for emissions",
                "Put (t/h) after the header, or (t) if each is the total of its row's period.",
                [OffendingRow(None, table.headers[column])],
                f"emissions are read as t/h, though a row lasts {readings.minutes:,} minutes",
            )
        parts.setdefault(quantity, []).append(values.alias(column))
    combined = {
        quantity: pl.DataFrame(own).mean_horizontal()
        if quantity == PRICE
        else pl.DataFrame(own).sum_horizontal(ignore_nulls=False)
        for quantity, own in parts.items()
    }
    return replace(readings, frame=pl.DataFrame({"interval_start": readings.starts, **combined}))
