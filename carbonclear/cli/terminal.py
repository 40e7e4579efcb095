"""What the terminal shows. Users' text is never read as markup or as control codes."""

import logging
import os
import re
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from carbonclear import progress
from carbonclear.currency import DEFAULT_CURRENCY, in_currency, warning_in_currency
from carbonclear.findings import Finding
from carbonclear.solver_names import SolverName, substitution_note

_NUMBER = re.compile(r"[-+]?[\d,.]+(e[-+]?\d+)?%?|-")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_UNLIMITED_WIDTH = 10_000
_SECONDS_BETWEEN_LINES = 10
_currency = ContextVar("currency", default=DEFAULT_CURRENCY)


@contextmanager
def amounts_in(currency: str) -> Iterator[None]:
    """Within this, all that is shown has the currency's sign in place of `$`."""
    token = _currency.set(currency)
    try:
        yield
    finally:
        _currency.reset(token)


def say(message: str = "", style: str = "", *, to_stderr: bool = False) -> None:
    Console(stderr=to_stderr).print(_plain(message, style), soft_wrap=True)


def show_table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print every cell whole. To fit the terminal, titles wrap, and then the table is split."""
    cells, console = [list(row) for row in rows], Console()
    width = console.width if console.is_terminal or "COLUMNS" in os.environ else _UNLIMITED_WIDTH
    columns = [[title, *(row[index] for row in cells)] for index, title in enumerate(titles)]
    if _width(columns) > width:
        columns = [_with_wrapped_title(column) for column in columns]
    if _width(columns) <= width:
        return _print_columns(columns, width)
    numbers = ["row", *map(str, range(1, len(cells) + 1))]
    part = [numbers]
    for column in columns:
        if len(part) > 1 and _width([*part, column]) > width:
            _print_columns(part, width)
            say()
            part = [numbers]
        part.append(column)
    return _print_columns(part, width)


def _with_wrapped_title(column: Sequence[str]) -> list[str]:
    title, *cells = column
    room = max(map(len, [*title.split(), *cells, " "]))
    return [textwrap.fill(title, room, break_on_hyphens=False), *cells]


def _width(columns: Sequence[Sequence[str]]) -> int:
    lines = [[line for cell in column for line in cell.split("\n")] for column in columns]
    return sum(max(_plain(line).cell_len for line in column) + 2 for column in lines) - 2


def _print_columns(columns: Sequence[Sequence[str]], width: int) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title, *cells in columns:
        numeric = all(_NUMBER.fullmatch(cell) for cell in cells if cell)
        table.add_column(_plain(title), justify="right" if numeric else "left", overflow="fold")
    for row in list(zip(*columns, strict=True))[1:]:
        table.add_row(*map(_plain, row))
    Console(width=width).print(table)


def show_warnings(warnings: Iterable[Finding]) -> None:
    for warning in warnings:
        message = f"Warning: {warning.describe(most_samples=2)}"
        say(warning_in_currency(message, _currency.get()), "yellow")


def show_solver_note(solver: SolverName) -> None:
    if note := substitution_note(solver):
        say(note)


def show_records(records: Sequence[Mapping[str, str]]) -> None:
    if records:
        show_table(list(records[0]), [list(record.values()) for record in records])


def show_page_records(records: Sequence[Mapping[str, str]]) -> None:
    """Records written for a page, whose minus signs and dashes not every terminal can encode."""
    hyphens = str.maketrans("−–", "--")
    show_records([{title: c.translate(hyphens) for title, c in row.items()} for row in records])


def show_wrapped(records: Sequence[Mapping[str, str]], width: int) -> None:
    """One table of at most this width, whose long cells take several lines."""
    columns = [[title, *(record[title] for record in records)] for title in records[0]]
    _print_columns(columns, min(width, Console().width) if Console().is_terminal else width)


def shown(path: Path) -> str:
    """A path relative to the current folder where it lies within it."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


@contextmanager
def showing_progress() -> Iterator[None]:
    """One live line on a terminal; elsewhere a plain line for each stage, and at times a count."""
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    display = Progress(
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=24),
        TextColumn("{task.fields[count]}"),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    line = display.add_task("", count="")

    class Handler(logging.Handler):
        began = said = 0.0

        def emit(self, record: logging.LogRecord) -> None:
            activity, done, total = record.getMessage(), vars(record)["done"], vars(record)["total"]
            now, count = time.monotonic(), f"{done:,}/{total:,}" if total else ""
            if is_new := activity != display.tasks[0].description:
                self.began = now
            elif total and 0 < done < total:
                left = timedelta(seconds=round((now - self.began) * (total - done) / done))
                count += f", about {left} left"
            if not console.is_terminal and (is_new or now - self.said > _SECONDS_BETWEEN_LINES):
                say(activity if is_new else f"{activity} {count}", to_stderr=True)
                self.said = now
            display.tasks[0].total = total
            display.update(line, description=activity, completed=done, count=count)
            display.tasks[0].finished_time = None

    handler = Handler()
    progress.logger.addHandler(handler)
    progress.logger.setLevel(logging.INFO)
    progress.logger.propagate = False
    try:
        with display:
            yield
    finally:
        progress.logger.removeHandler(handler)


def _plain(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub(lambda code: repr(code[0])[1:-1], _labelled(text)), style)


def _labelled(text: str) -> str:
    """A terminal that cannot encode the currency's sign gets its three letters."""
    currency = _currency.get()
    sign, labelled = in_currency("$", currency), in_currency(text, currency)
    can_show = sign.encode(sys.stdout.encoding or "utf-8", errors="ignore")
    return labelled if can_show else labelled.replace(sign, currency)
