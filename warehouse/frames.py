"""Turn a query's rows into a Polars frame, also where Polars lacks one of DuckDB's types."""

from typing import TYPE_CHECKING

import duckdb
from duckdb.sqltypes import DuckDBPyType

if TYPE_CHECKING:
    import polars as pl

# Polars refuses these, or shows the bytes in which DuckDB keeps them.
_UNKNOWN_TO_POLARS = ("interval", "union", "bit", "bignum")


def as_frame(rows: duckdb.DuckDBPyRelation) -> "pl.DataFrame":
    """An INTERVAL becomes a Duration. Any other column that Polars cannot hold becomes text."""
    import polars as pl

    kinds = rows.types
    if any(map(_is_unknown, kinds)):
        names = ('"' + name.replace('"', '""') + '"' for name in rows.project("*").columns)
        rows = rows.project(", ".join(map(_converted, names, kinds)))
    frame: pl.DataFrame = rows.pl()
    durations = [index for index, kind in enumerate(kinds) if kind.id == "interval"]
    return frame.with_columns(pl.nth(durations).cast(pl.Duration("us"))) if durations else frame


def _converted(name: str, kind: DuckDBPyType) -> str:
    if kind.id == "interval":
        return f"epoch_us({name}) AS {name}"
    return f"{name}::VARCHAR AS {name}" if _is_unknown(kind) else name


def _is_unknown(kind: DuckDBPyType) -> bool:
    if kind.id in ("list", "array", "struct", "map"):
        return any(
            isinstance(part, DuckDBPyType) and _is_unknown(part) for _, part in kind.children
        )
    return kind.id in _UNKNOWN_TO_POLARS
