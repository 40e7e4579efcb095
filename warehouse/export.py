"""Run a user's query and write its rows out."""

import csv
import errno
import json
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import duckdb

from carbonclear.currency import DEFAULT_CURRENCY
from carbonclear.errors import InputError
from carbonclear.sources.tables.spreadsheet import (
    Sheet,
    inert_text,
    refuse_too_large,
    write_workbook,
)
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.read_only import refuse_writing

if TYPE_CHECKING:
    import polars as pl

Answer = duckdb.DuckDBPyRelation


@contextmanager
def answering(warehouse: Warehouse, query: str, /, **parameters: object) -> Iterator[Answer]:
    """The query's rows. Its faults, which may only show as rows are fetched, become messages."""
    try:
        refuse_writing(warehouse, query)
        answer = warehouse.connection.sql(query, params=parameters or None)
        if answer is None:
            raise InputError("The query returns no table. Start it with SELECT, FROM or WITH.")
        yield answer
    except duckdb.Error as error:
        raise InputError(f"The query failed. {error}") from error


def parameter_names(warehouse: Warehouse, query: str) -> set[str]:
    """The query's `$names` in lower case, as DuckDB ignores their case."""
    try:
        statements = warehouse.connection.extract_statements(query)
    except duckdb.Error:
        return set()  # `answering` reports what is wrong
    return {name.lower() for statement in statements for name in statement.named_parameters}


def frame_as_answer(warehouse: Warehouse, frame: "pl.DataFrame") -> Answer:
    warehouse.connection.register("given_rows", frame.to_arrow())
    return warehouse.connection.sql("FROM given_rows")


def write_csv(answer: Answer, stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(inert_text, answer.columns))
    for row in answer.iter_rows():
        writer.writerow(inert_text(cell) if isinstance(cell, str) else cell for cell in row)


def write_json(answer: Answer, stream: TextIO) -> None:
    """An array of objects. JSON has no infinity or NaN, so those become strings."""
    names = answer.project("*").columns  # this numbers repeated names, which keys cannot have
    stream.write("[")
    for index, row in enumerate(answer.iter_rows()):
        record = _plain(dict(zip(names, row, strict=True)))
        stream.write(("," if index else "") + "\n" + json.dumps(record, ensure_ascii=False))
    stream.write("\n]\n")


def write_parquet(answer: Answer, path: Path) -> None:
    """Raises OSError if the file cannot be written, like the other writers."""
    try:
        answer.write_parquet(str(path))
    except duckdb.IOException as error:
        if path.name not in str(error):
            raise  # the query could not read a file of its own
        # DuckDB wraps the system's own words in a long message about a temporary name.
        causes = [cause for cause in map(os.strerror, errno.errorcode) if cause in str(error)]
        raise OSError(max(causes, key=len, default=str(error))) from error


def write_xlsx(
    answer: Answer, path: Path, notes: Sequence[str] = (), currency: str = DEFAULT_CURRENCY
) -> None:
    ((count,),) = answer.aggregate("count(*)").fetchall()
    refuse_too_large(count, len(answer.columns))
    sheets: dict[str, Sheet] = {"Result": (answer.columns, answer.iter_rows())}
    if notes:
        sheets["Notes"] = (["How to read the result"], [[note] for note in notes])
    write_workbook(path, sheets, currency)


def _plain(value: object) -> object:
    match value:
        case dict():
            return {str(key): _plain(member) for key, member in value.items()}
        case list() | tuple():
            return [_plain(member) for member in value]
        case float() | Decimal() if math.isfinite(value):
            return float(value)
        case None | bool() | int():
            return value
    return str(value)
