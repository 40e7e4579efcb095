"""A table's columns, read from its one declaration: the CREATE TABLE statement in `sql/`.

The statement has one column a line: name, type, and any of NOT NULL, DEFAULT and CHECK in that
order. A comment above a column, or after it, describes that column.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from carbonclear import sql

if TYPE_CHECKING:
    import polars as pl

_FOLDER = Path(sql.__file__).parent
# The warehouse adds these two to each frame that it stores.
_ADDED_ON_STORING = ("study", "position")
# No market reads these, so they count in no hash.
_NOT_CLEARED = ("observed", "assumptions")
# `Inputs` has an attribute for each of these. Their order is part of every stored hash.
BUILT_IN_TABLES = (
    *("buses", "branches", "generators", "offer_steps", "consumers", "storage", "daily_energy"),
    *("ramps", "contracts", "regions", "cost_series", "commitment"),
)


@dataclass(frozen=True)
class DeclaredColumn:
    """One line of a CREATE TABLE statement. `default_sql` is a literal as the line spells it."""

    name: str
    sql_type: str
    not_null: bool
    default_sql: str
    check: str
    comment: str

    @property
    def default(self) -> object:
        if self.default_sql.startswith("'"):
            text = self.default_sql[1:-1].replace("''", "'")
            return float(text) if self.sql_type == "DOUBLE" else text  # as in 'inf'
        return json.loads(self.default_sql.lower())

    @property
    def is_optional(self) -> bool:
        """Whether a row is complete without it."""
        return not self.not_null or self.default_sql != "NULL"

    @property
    def dtype(self) -> "pl.DataType":
        import polars as pl  # commands that only read a warehouse start without it

        return {
            "VARCHAR": pl.String(),
            "DOUBLE": pl.Float64(),
            "INTEGER": pl.Int32(),
            "BIGINT": pl.Int64(),
            "BOOLEAN": pl.Boolean(),
            "DATE": pl.Date(),
            "TIMESTAMP": pl.Datetime("us"),
        }[self.sql_type]


@cache
def declared_columns(table: str) -> tuple[DeclaredColumn, ...]:
    """The columns of a table such as "inputs.storage"."""
    schema, name = table.split(".")
    return columns_in((_FOLDER / schema / f"{name}.sql").read_text(encoding="utf-8"))


def columns_in(statement: str) -> tuple[DeclaredColumn, ...]:
    columns: list[DeclaredColumn] = []
    comments: list[str] = []
    for line in statement.partition("CREATE TABLE")[2].splitlines()[1:]:
        code, _, comment = line.partition("-- ")
        comments += [comment.strip()] if comment else []
        code, _, check = code.strip().removesuffix(",").partition(" CHECK (")
        not_null = "NOT NULL" in code or "PRIMARY KEY" in code
        code, _, default = code.partition(" DEFAULT ")
        name, sql_type, *_ = (*code.split(), "", "")
        if name.islower():  # constraints and the closing bracket are not
            default = default.removesuffix(" NOT NULL") or "NULL"
            comment = " ".join(comments)
            columns.append(DeclaredColumn(name, sql_type, not_null, default, check[:-1], comment))
            comments = []
    return tuple(columns)


def frame_columns(table: str) -> list[DeclaredColumn]:
    """The columns that a table's rows have in memory."""
    return [column for column in declared_columns(table) if column.name not in _ADDED_ON_STORING]


def schema_of(table: str) -> "pl.Schema":
    import polars as pl

    return pl.Schema({column.name: column.dtype for column in frame_columns(table)})


def with_defaults(table: str, frame: "pl.DataFrame") -> "pl.DataFrame":
    """The frame with each optional column that it lacks, at its default."""
    import polars as pl

    lacking = [c for c in frame_columns(table) if c.is_optional and c.name not in frame.columns]
    if not lacking:
        return frame
    return frame.with_columns(pl.lit(c.default, c.dtype).alias(c.name) for c in lacking)


def frame_of(table: str, rows: Sequence[Sequence[object]]) -> "pl.DataFrame":
    """A frame from rows that give the table's first columns. The rest take their defaults."""
    import polars as pl

    columns = list(schema_of(table).items())
    given = dict(columns[: len(rows[0])] if rows else columns)
    return with_defaults(table, pl.DataFrame(rows, given, orient="row"))


@cache
def input_tables() -> tuple[str, ...]:
    """The tables of the `inputs` schema that hold a frame of `Inputs`, by their bare names."""
    names = {path.stem for path in (_FOLDER / "inputs").glob("*.sql")}
    others = names - {*BUILT_IN_TABLES, "markets", "series", *_NOT_CLEARED}
    return (*BUILT_IN_TABLES, *sorted(others))
