"""The reserve products of a grid in RTS-GMLC format, with the series that its pointers name."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.plugins.reserves.products import LAYOUT
from carbonclear.sources import layouts
from carbonclear.sources.named_series import with_named_series
from carbonclear.sources.rts.folder import find_series_file, find_table, tables_folder
from carbonclear.sources.scenario.sections import PACKAGED_GRID, Grid
from carbonclear.sources.source import Files, Source
from carbonclear.sources.tables.columns import header_key
from carbonclear.sources.tables.table import Table, read_table
from carbonclear.sources.tables.text import shown_path

# The package of RTS-GMLC has these products' series, but not the table that defines them.
_CATEGORIES = "Gas CT;Gas CC;Oil CT;Oil ST;Coal;Solar PV;Wind;CSP"
_RTS_GMLC = f"""product,direction,minutes,areas,units
Spin_Up_R1,up,10,1,{_CATEGORIES}
Spin_Up_R2,up,10,2,{_CATEGORIES}
Spin_Up_R3,up,10,3,{_CATEGORIES}
Flex_Up,up,20,,{_CATEGORIES}
Flex_Down,down,20,,{_CATEGORIES}
Reg_Up,up,5,,{_CATEGORIES}
Reg_Down,down,5,,{_CATEGORIES}
"""
_GIVE_A_FILE = "Give the products as a file under [reserves], and turn from_grid off."


def with_grid_products(source: Source, grid: Grid, files: Files) -> tuple[Source, Table]:
    if source.format != "rts-gmlc":
        raise InputError(f"{shown_path(Path(grid.source))} has no reserve products. {_GIVE_A_FILE}")
    folder, noted = tables_folder(grid.source), len(files.notes)
    pointers = _pointers(folder, grid, files)
    products = _products(folder, pointers, files)
    names = set(products.frame["product_id"])
    by_file: dict[Path, list[str]] = {}
    for name, (line, data_file) in pointers.items():
        if name in names:
            if (path := find_series_file(folder, data_file)) is None:
                raise InputError(
                    f"{source.series.declared_in}, line {line}: there is no file '{data_file}'. "
                    "Add it, or correct the pointer."
                )
            by_file.setdefault(path, []).append(name)
    for path, in_file in by_file.items():
        source = with_named_series(source, "reserves", in_file, path, grid, files)
        read = {link.target for link in source.series.links if link.role == "reserves"}
        if lacking := [name for name in in_file if name not in read]:
            raise InputError(f"{shown_path(path)}: there is no column '{lacking[0]}'. Add it.")
    unused = [OffendingRow(line, name) for name, (line, _) in pointers.items() if name not in names]
    expected = f"pointers only to the reserve products in {products.file}"
    files.notes += warning(
        source.series.declared_in,
        expected,
        "Add the product, or correct its name.",
        unused,
        outcome=f"# [pointer is|pointers are] ignored, for lack of a product in {products.file}",
    )
    if grid.source == PACKAGED_GRID:  # users can do nothing about the layout of its files
        files.notes[noted:] = [note.as_note() for note in files.notes[noted:]]
    # In this format a series replaces the table's own requirement.
    has_no_series = ~pl.col("product_id").is_in(list(pointers))
    return source, products.with_columns(
        requirement_mw=pl.when(has_no_series).then("requirement_mw")
    )


def _products(folder: Path, pointers: dict[str, tuple[int, str]], files: Files) -> Table:
    if path := find_table(folder, "reserves"):
        return files.table(path, LAYOUT)
    table = read_table(_RTS_GMLC.encode(), "RTS-GMLC's reserves", LAYOUT)
    pointed_at = table.frame.filter(pl.col("product_id").is_in(list(pointers)))
    if pointed_at.is_empty():
        raise InputError(
            f"{shown_path(folder)}: there is no reserves.csv, and the study uses no series of "
            f"RTS-GMLC's reserve products. {_GIVE_A_FILE}"
        )
    advice = "Add a reserves.csv to the grid's folder to give your own."
    rows = [OffendingRow(None, name) for name in pointed_at["product_id"]]
    files.notes += warning(
        table.file,
        "a reserves.csv in the grid's folder",
        advice,
        rows,
        outcome="# [product has|products have] RTS-GMLC's direction, time to deliver and "
        "eligible units",
    )
    return replace(table, frame=pointed_at)


def _pointers(folder: Path, grid: Grid, files: Files) -> dict[str, tuple[int, str]]:
    """Each product's line and file. One without a real-time series keeps its day-ahead series."""
    path = find_table(folder, "timeseries_pointers")
    if path is None or grid.series == "none":
        return {}
    rows = read_table(*files.read(path, is_text=False), layouts.POINTERS).frame.to_dicts()
    return {
        row["target"]: (row["line"], row["data_file"])
        for simulation in ("day-ahead", grid.series)
        for row in rows
        if header_key(row["category"]) == "reserve"
        and header_key(row["parameter"]) == "requirement"
        and header_key(row["simulation"]) == header_key(simulation)
    }
