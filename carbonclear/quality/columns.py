"""Every column of every file: that it is there, holds its type, and is full."""

import difflib

import polars as pl

from carbonclear.quality.suite import PLACES, Rule, Suite, between, filled
from carbonclear.sources.tables.table import Table


def columns_suite(tables: list[Table]) -> Suite:
    """One batch for all files, a row for each column, since each batch costs time."""
    rows, unreadable, blank = [], [], [PLACES.to_frame()]
    for table in tables:
        faulty = dict(table.faults["column"].value_counts().iter_rows())
        nulls = table.frame.null_count().row(0, named=True)
        for name in table.headers | table.required:
            header, faults = table.headers.get(name), faulty.get(name, 0)
            blanks = max(nulls[name] - faults, 0) if header and name in table.required else 0
            absent = None if header else _absence(table, name)
            rows.append((table.file, table.header(name), header, absent, faults, blanks))
            place = {"file": pl.lit(table.file), "header": pl.lit(header)}
            its_faults = (
                table.faults.filter(pl.col("column") == name) if faults else table.faults[:0]
            )
            if faults:
                unreadable.append(its_faults.select(**place, line="line", value="fault"))
            if blanks:
                null = table.frame.filter(pl.col(name).is_null()).join(its_faults, "line", "anti")
                blank.append(null.select(**place, line="line", value=pl.lit("empty")))
    schema = dict.fromkeys(("file", "header", "found_header", "absence"), pl.String)
    batch = pl.DataFrame(
        rows, {**schema, "unreadable_cells": pl.Int64, "empty_cells": pl.Int64}, orient="row"
    )
    rules = [
        Rule(
            filled("found_header"),
            "every required column",
            "Add the column, or correct its header.",
            locate=lambda failing: failing.with_columns(line=None, value="absence"),
        ),
        Rule(
            between("unreadable_cells", high=0),
            "a readable number or time in each cell that holds one",
            "Write numbers as in 1234.5, in the column's unit but without naming it, and "
            "times as in "
            "2020-01-31 13:00.",
            locate=lambda _: pl.concat(unreadable),
        ),
        Rule(
            between("empty_cells", high=0),
            "a value in every row of a required column",
            "Fill in the value; an empty cell is never taken for zero. Delete a row that is a "
            "total, a remark or a list of units.",
            locate=lambda _: pl.concat(blank),
        ),
    ]
    return Suite("columns", batch, rules)


def _absence(table: Table, name: str) -> str:
    others = {header.lower(): header for header in table.other_headers}
    near = difflib.get_close_matches(table.required[name].lower(), others, n=1)
    return "not found" + (f"; the nearest header is '{others[near[0]]}'" if near else "")
