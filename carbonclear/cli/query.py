"""`carbonclear sql`, and the output formats that other commands share with it."""

import sys
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from carbonclear.cli import options
from carbonclear.cli.terminal import say, show_table
from carbonclear.currency import DEFAULT_CURRENCY
from carbonclear.errors import InputError
from carbonclear.files import DEFAULT_WAREHOUSE, replacing

if TYPE_CHECKING:
    from carbonclear.warehouse.export import Answer

_TABLE_ROWS = 200


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    parquet = "parquet"
    xlsx = "xlsx"


FormatOption = Annotated[
    Format | None, Option("--format", help="Default: by the output file's extension, or table.")
]
OutputOption = Annotated[
    Path | None,
    Option(metavar="FILE", help="Write here, not to the screen.", callback=options.from_home),
]


def sql(
    query: Annotated[str, Argument(help="A DuckDB query.")],
    output_format: FormatOption = None,
    output: OutputOption = None,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Query the warehouse, read-only. It answers during a run too."""
    from carbonclear.warehouse.currencies import stored_currency
    from carbonclear.warehouse.export import answering
    from carbonclear.warehouse.schema import open_for_reading

    with open_for_reading(warehouse) as opened:
        # Only a workbook shows units.
        currency = stored_currency(opened) if output else DEFAULT_CURRENCY
        with answering(opened, query) as answer:
            deliver(answer, output_format, output, warehouse, currency=currency)


def deliver(
    answer: "Answer",
    chosen: Format | None,
    output: Path | None,
    warehouse: Path,
    notes: Sequence[str] = (),
    currency: str = DEFAULT_CURRENCY,
) -> None:
    """Notes go to stderr, so that the rows stay a plain table, and into a workbook too."""
    _write(answer, chosen, output, warehouse, notes, currency)
    for note in notes:
        say(note, to_stderr=True)


def _write(
    answer: "Answer",
    chosen: Format | None,
    output: Path | None,
    warehouse: Path,
    notes: Sequence[str],
    currency: str,
) -> None:
    from carbonclear.warehouse.export import write_csv, write_json, write_parquet, write_xlsx

    writers = {Format.csv: write_csv, Format.json: write_json}
    if output is None:
        if chosen in (Format.parquet, Format.xlsx):
            raise InputError(f"{chosen.title()} cannot go to the screen. Add --output FILE.")
        return writers[chosen](answer, sys.stdout) if chosen in writers else _show(answer)

    chosen = chosen or Format.__members__.get(output.suffix.lower().removeprefix("."))
    if chosen in (None, Format.table):
        raise InputError(f"Say how to write {output}: add --format csv, json, parquet or xlsx.")
    if output.is_dir() or (output.exists() and output.samefile(warehouse)):
        raise InputError(f"--output {output} is a folder or the warehouse. Name another file.")
    with replacing(output) as partial:
        if chosen in writers:
            with partial.open("w", encoding="utf-8", newline="") as stream:
                writers[chosen](answer, stream)
        elif chosen is Format.xlsx:
            write_xlsx(answer, partial, notes, currency)
        else:
            write_parquet(answer, partial)
    return None


def _show(answer: "Answer") -> None:
    rows = answer.limit(_TABLE_ROWS + 1).fetchall()
    show_table(answer.columns, [[_text(cell) for cell in row] for row in rows[:_TABLE_ROWS]])
    if len(rows) > _TABLE_ROWS:
        say(f"Only the first {_TABLE_ROWS} rows are shown. --format csv gives all.", to_stderr=True)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.3g}" if 0 < abs(cell) < 0.01 else str(round(cell, 4))
    return "" if cell is None else str(cell)
