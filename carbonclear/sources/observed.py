"""Read what really happened: generation by fuel, the price and emissions."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.readings import Readings
from carbonclear.sources.readings_file import readings_of
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.series_key import read_series_key
from carbonclear.sources.source import Files, Source
from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column, name_and_unit, name_key
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.request import Request, any_of

PRICE, EMISSIONS = "price", "emissions"
# `analytics.backtest_intervals` splits a quantity into its fuels at this.
_AND = " + "
# A fuel may have the name of one of the reader's own columns.
_PREFIX = "observed "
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
    if_none = (
        f"no series is named 'price', 'emissions' or after a fuel ({', '.join(fuels[:20])}). "
        "Rename them, in the file or under [columns.observed.rename]."
    )
    known = tuple(_column(quantity) for quantity in (*fuels, *_UNITS))

    def pick(names: Sequence[str]) -> list[Column]:
        joint = {column.name: column for name in names if (column := _joint(name, fuels))}
        return any_of([*known, *joint.values()])(names)

    request = Request("observed", pick, if_none, Timing(scenario.grid.time_labels), known=known)
    read = read_series_key(scenario.observed.file, request, files)
    files.notes += warning(
        read.table.file,
        "only series of a fuel, the price or emissions",
        "To compare one, give it under [columns.observed.rename] the name price, emissions, or "
        f"that of a fuel: {', '.join(fuels[:20])}.",
        [OffendingRow(None, header) for header in read.table.other_headers],
        "# series [is|are] not compared",
    )
    return replace(source, observed=(_as_rates(readings_of(read, source, scenario, files), files),))


def _fuels(source: Source) -> list[str]:
    fuels = [*source.generators.frame["fuel"].drop_nulls().unique().sort()]
    fuels += ["Inflow"] * bool(source.stores)
    return [fuel for key, fuel in {f.lower(): f for f in fuels}.items() if key not in _UNITS]


def _column(quantity: str, *headers: str) -> Column:
    return Column(
        _PREFIX + quantity,
        headers or _HEADERS.get(quantity, (quantity,)),
        quantity=_UNITS.get(quantity, _GENERATION),
        is_name=quantity not in _UNITS,
    )


def _joint(name: str, fuels: list[str]) -> Column | None:
    """The column of a series such as "CCGT + OCGT", which is of several fuels."""
    bare, by_key = name_and_unit(name)[0], {name_key(fuel): fuel for fuel in fuels}
    parts = {name_key(part) for part in bare.split("+")}
    if len(parts) < 2 or name_key(bare) in by_key or not parts <= by_key.keys():
        return None
    return _column(_AND.join(sorted(by_key[part] for part in parts)), bare)


def _as_rates(readings: Readings, files: Files) -> Readings:
    """Each series under the name of its quantity, and a period's total spread over its hours."""
    assert readings.table
    table, rates = readings.table, {}
    minutes = (readings.ends - readings.starts).dt.total_minutes()
    for column in readings.quantities:
        quantity = column.removeprefix(_PREFIX)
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
        rates[quantity] = values
    return replace(readings, frame=pl.DataFrame({"interval_start": readings.starts, **rates}))
