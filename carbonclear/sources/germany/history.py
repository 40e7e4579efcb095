"""What happened in each hour of 2018: generation, and the prices of power, carbon and fuel."""

import io
import re
from datetime import datetime

import fastexcel
import polars as pl

from carbonclear.sources.germany import package
from carbonclear.sources.source import Files

ZONE = "Europe/Berlin"
# Our name for each sum of ENTSO-E's columns.
_GENERATION = {
    "Lignite": ["Fossil Brown coal/Lignite"],
    "Hard coal": ["Fossil Hard coal"],
    "Gas": ["Fossil Gas"],
    "Oil and coal gas": ["Fossil Oil", "Fossil Coal-derived gas"],
    "Pumped storage": ["Hydro Pumped Storage"],
    "Wind": ["Wind Onshore", "Wind Offshore"],
    "Solar": ["Solar"],
    "Nuclear": ["Nuclear"],
    "Hydro": ["Hydro Run-of-river and poundage", "Hydro Water Reservoir"],
    "Biomass": ["Biomass", "Geothermal", "Other renewable"],
    "Waste and other": ["Waste", "Other"],
}
KINDS = tuple(_GENERATION)
# The sheet and the title of each fuel's price index. The first table of that title is read.
_INDICES = {
    "Lignite": ("5.1 Steinkohle und Braunkohle", "GP09-052"),
    "Hard coal": ("5.1 Steinkohle und Braunkohle", "GP09-051"),
    "Gas": ("5.3.1 Erdgas-Indizes", "GP09-062"),
}


def read_hours(files: Files) -> pl.DataFrame:
    """A row for each hour, in order.

    The columns are `interval_start` in UTC, `local_start`, the MW of each of KINDS, `price` in
    €/MWh, `carbon_price` in €/t, and "FUEL index", which is 1 on average over the months.
    """
    hours = _generation(package.read_data(package.GENERATION, files))
    month = hours["local_start"].dt.month() - 1
    indices = _fuel_indices(package.read_data(package.FUEL_PRICES, files))
    return hours.with_columns(
        *(index.gather(month).alias(f"{fuel} index") for fuel, index in indices.items()),
        price=_power_prices(package.read_data(package.POWER_PRICES, files)),
    ).join_asof(_carbon_prices(package.read_data(package.CARBON_PRICES, files)), on="local_start")


def _generation(data: bytes) -> pl.DataFrame:
    quarters = pl.read_parquet(io.BytesIO(data))
    start = pl.col("__index_level_0__").dt.cast_time_unit("us")
    # Only oil has gaps. The last value before a gap is held.
    hours = (
        quarters.fill_null(strategy="forward")
        .group_by(start.dt.convert_time_zone("UTC").dt.truncate("1h").alias("interval_start"))
        .agg(pl.sum_horizontal(columns).mean().alias(kind) for kind, columns in _GENERATION.items())
        .sort("interval_start")
    )
    utc = pl.col("interval_start")
    return hours.with_columns(
        interval_start=utc.dt.replace_time_zone(None),
        local_start=utc.dt.convert_time_zone(ZONE).dt.replace_time_zone(None),
    )


def _power_prices(data: bytes) -> pl.Series:
    """The file has a row for each hour, in order. Austria left the zone on 1 October."""
    rows = pl.read_csv(data, separator=";", null_values="-", infer_schema=False)
    zones = ("Germany/Luxembourg[€/MWh]", "Germany/Austria/Luxembourg[€/MWh]")
    return rows.select(pl.coalesce(zones).cast(pl.Float64)).to_series()


def _carbon_prices(data: bytes) -> pl.DataFrame:
    """A price for each Monday. The file's decimal commas are not quoted, so it is no valid CSV."""
    weeks = re.findall(r'^"([\d-]{10}) [\d:]+",(\d+),?(\d*)\s*$', data.decode("utf-8-sig"), re.M)
    rows = [(datetime.fromisoformat(day), float(f"{euros}.{rest}")) for day, euros, rest in weeks]
    return pl.DataFrame(rows, ["local_start", "carbon_price"], orient="row").sort("local_start")


def _fuel_indices(data: bytes) -> dict[str, pl.Series]:
    workbook, indices = fastexcel.read_excel(data), {}
    for fuel, (sheet, title) in _INDICES.items():
        rows = workbook.load_sheet(sheet, header_row=None, dtypes="string").to_polars().rows()
        first = next(n for n, row in enumerate(rows) if any(title in (c or "") for c in row))
        year = next(row for row in rows[first:] if (row[0] or "").strip().startswith("2018"))
        months = pl.Series([float(cell) for cell in year[1:13]])
        indices[fuel] = months / months.mean()
    return indices
