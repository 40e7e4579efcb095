"""What the terminal shows. Users' text is never read as markup or as control codes."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from carbonclear import progress

_NUMBER = re.compile(r"[-+]?[\d,.]+(e[-+]?\d+)?%?")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_UNLIMITED_WIDTH = 10_000


def say(message: str = "", style: str = "", *, to_stderr: bool = False) -> None:
    Console(stderr=to_stderr).print(_plain(message, style), soft_wrap=True)


def show_table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print every cell whole. A table wider than the terminal is better than a cut number."""
    cells = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, title in enumerate(titles):
        numeric = all(_NUMBER.fullmatch(row[index]) for row in cells if row[index])
        table.add_column(_plain(title), justify="right" if numeric else "left")
    for row in cells:
        table.add_row(*map(_plain, row))
    Console(width=_UNLIMITED_WIDTH).print(table)


def show_records(records: Sequence[Mapping[str, str]]) -> None:
    if records:
        show_table(list(records[0]), [list(record.values()) for record in records])


def shown(path: Path) -> str:
    """A path relative to the current folder where it lies within it."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


@contextmanager
def showing_progress() -> Iterator[None]:
    """One live line on a terminal; elsewhere one plain line for each stage."""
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
        def emit(self, record: logging.LogRecord) -> None:
            activity, done, total = record.getMessage(), vars(record)["done"], vars(record)["total"]
            if not console.is_terminal and activity != display.tasks[0].description:
                say(activity, to_stderr=True)
            display.tasks[0].total = total
            count = f"{done:,}/{total:,}" if total else ""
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
    return Text(_CONTROL.sub(lambda code: repr(code[0])[1:-1], text), style)
