"""Read a component's file by its declared columns, and build its input table."""

from dataclasses import replace

import polars as pl

from carbonclear.declarations import DeclaredColumn, frame_columns
from carbonclear.discovery import Plugin
from carbonclear.errors import InputError
from carbonclear.inputs import Inputs
from carbonclear.sources.building.order import naturally_sorted
from carbonclear.sources.named_series import series_id_of, with_named_series
from carbonclear.sources.read import naming_generators
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Files, Source
from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column

TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# The end of a column's name gives its unit. The first that fits counts.
_QUANTITIES = {
    "_usd_per_mwh": units.PRICE,
    "_usd_per_t": units.CARBON_PRICE,
    "_usd": units.MONEY,
    "_mwh": units.ENERGY,
    "_mw": units.POWER,
}


def file_columns(plugin: Plugin) -> list[DeclaredColumn]:
    return [c for c in frame_columns(f"inputs.{plugin.tables[0]}") if c.name != "series_id"]


def key_columns(plugin: Plugin) -> list[str]:
    """The text columns that every row has. The first names the row, and so its series."""
    return [c.name for c in file_columns(plugin) if c.sql_type == "VARCHAR" and not c.is_optional]


def read(plugin: Plugin, source: Source, scenario: Scenario, files: Files) -> Source:
    settings = getattr(scenario, plugin.name)
    table = files.own_table(settings.file, [_column(c) for c in file_columns(plugin)])
    if "generator_id" in table.headers:
        table = naming_generators(table, source)
    if "fuel" in table.headers:
        fuels = {fuel.lower(): fuel for fuel in source.generators.frame["fuel"].drop_nulls()}
        spelled = [fuel and fuels.get(fuel.lower(), fuel) for fuel in table.frame["fuel"]]
        table = table.with_columns(fuel=pl.Series(spelled, dtype=pl.String))
    source = replace(source, plugged={**source.plugged, plugin.name: (table,)})
    if not settings.series:
        return source
    if not _takes_series(plugin):
        raise InputError(f"[{plugin.name}] takes no series. Remove that key.")
    names = table.frame[key_columns(plugin)[0]].drop_nulls().to_list()
    return with_named_series(source, plugin.name, names, settings.series, scenario.grid, files)


def build(plugin: Plugin, source: Source, scenario: Scenario, built: Inputs) -> Inputs:
    (table,), keys = source.plugged[plugin.name], key_columns(plugin)
    rows = table.frame.select(map(typed, file_columns(plugin)))
    if _takes_series(plugin):
        rows = rows.with_columns(series_id=series_id_of(source, plugin.name, keys[0]))
    for key in reversed(keys):
        rows = naturally_sorted(rows, key)
    name = plugin.tables[0]
    return built.with_tables(**{name: rows.select(built.table(name).columns)})


def typed(column: DeclaredColumn) -> pl.Expr:
    """A column as read, in its declared type, with its default in the empty cells."""
    cells = pl.col(column.name)
    if column.sql_type == "BOOLEAN":
        cells = cells.str.to_lowercase().replace_strict(TRUTHS, default=None)
    return cells.cast(column.dtype, strict=False).fill_null(pl.lit(column.default, column.dtype))


def _takes_series(plugin: Plugin) -> bool:
    return any(c.name == "series_id" for c in frame_columns(f"inputs.{plugin.tables[0]}"))


def _column(declared: DeclaredColumn) -> Column:
    name, required = declared.name, not declared.is_optional
    if declared.sql_type in ("VARCHAR", "BOOLEAN"):
        return Column(name, tuple(dict.fromkeys((name.removesuffix("_id"), name))), "id", required)
    if name.endswith("share"):
        return Column(name, (name,), "share", required)
    for suffix, quantity in _QUANTITIES.items():
        if name.endswith(suffix):
            return Column(name, (name,), "number", required, quantity, (name.removesuffix(suffix),))
    return Column(name, (name,), required=required)
