"""A study's files as read, before validation: the same shape for every grid format."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import polars as pl

from carbonclear.currency import DEFAULT_CURRENCY
from carbonclear.findings import COLUMNS_READ, COLUMNS_UNUSED, Finding, OffendingRow, warning
from carbonclear.sources.feeds.state import Calendar, Feeds
from carbonclear.sources.readings import Assumption, Readings
from carbonclear.sources.tables.columns import Column
from carbonclear.sources.tables.layout import Layout
from carbonclear.sources.tables.table import Table, read_table
from carbonclear.sources.tables.text import first_guessed_line, read_bytes, shown_path
from carbonclear.sources.tables.workbook import is_workbook


@dataclass(frozen=True)
class SeriesLink:
    """Says that a column of a series file drives a limit or a load.

    Attributes:
        role: "max" and "min" are a generator's limits in MW. "load" is the MW of the buses in
            `scope`, and "factor" multiplies each of their loads. "cost" is a generator's $/MWh,
            and "fuel_price" its $/MMBTU. "inflow" is a store's, and "min_flow" and "max_flow" are
            a branch's limits. Any other role is the name of a plugin.
        scope: What `target` names. The whole "system" needs no name.
        line: The line of the pointer that makes the link, if there is one.
    """

    role: str
    scope: Literal["generator", "bus", "zone", "area", "system"]
    target: str
    file: str
    line: int | None = None

    @property
    def column(self) -> str:
        """The column's name in its file's frame."""
        return f"{self.scope} {self.target}"

    @property
    def series_id(self) -> str:
        """The series' name in the warehouse."""
        is_plain = self.scope in ("generator", "area", "system")
        return f"{self.role}/{self.target if is_plain else self.column}"


@dataclass(frozen=True)
class Series:
    """A grid's time series. A snapshot has none.

    Attributes:
        tables: Each file's table, by the file's name.
        declared_in: The file that says which column drives what.
    """

    tables: dict[str, Table] = field(default_factory=dict)
    links: tuple[SeriesLink, ...] = ()
    interval_minutes: int = 60
    declared_in: str = ""

    def joined(self, table: Table, links: Sequence[SeriesLink], minutes: int) -> "Series":
        """With one more file, whose links replace those for the same thing."""
        taken = {link.series_id for link in links}
        return Series(
            self.tables | {table.file: table},
            (*(link for link in self.links if link.series_id not in taken), *links),
            min(minutes, self.interval_minutes) if self.tables else minutes,
            self.declared_in or table.file,
        )

    def values(self, link: SeriesLink) -> pl.Series:
        """The link's values in order of time."""
        return self.tables[link.file].frame[link.column]


@dataclass(frozen=True)
class Source:
    """Users' tables under our column names, each row with its line.

    Attributes:
        base_mva: The base of the reactances.
        costs: A MATPOWER case's cost curves. RTS-GMLC has its costs in `generators`.
        stores: The grid's own, and the scenario's.
        plugged: The tables that each plugin has read, by its name.
        hours: WEIGHT and LENGTH of each interval, if the grid states them.
        cap_t_per_h: The grid's own emission cap.
        carbon_price: What generators pay, in the column `price`. Each holds until the next.
        observed: What really happened: MW by fuel, `price`, and `emissions` in t/h.
        calendar: The state of each day, if any series comes from a folder or a pattern.
        features: The scenario keys that turn on the parts of the grid that are off by default.
        idle_units: The ids of generators out of service, which `generators` leaves out.
        notes: Warnings about what the reader left out.
        files: The SHA-256 of each file read, by its name in messages.
    """

    format: Literal["rts-gmlc", "matpower", "pypsa"]
    buses: Table
    branches: Table
    generators: Table
    base_mva: float = 100.0
    dc_lines: Table | None = None
    costs: Table | None = None
    series: Series = field(default_factory=Series)
    bids: Table | None = None
    emission_factors: Table | None = None
    stores: tuple[Table, ...] = ()
    contracts: Table | None = None
    regions: Table | None = None
    plugged: dict[str, tuple[Table, ...]] = field(default_factory=dict, kw_only=True)
    hours: pl.DataFrame | None = field(default=None, kw_only=True)
    cap_t_per_h: float | None = field(default=None, kw_only=True)
    carbon_price: Readings | None = field(default=None, kw_only=True)
    observed: tuple[Readings, ...] = field(default=(), kw_only=True)
    assumptions: tuple[Assumption, ...] = field(default=(), kw_only=True)
    calendar: Calendar | None = field(default=None, kw_only=True)
    features: tuple[str, ...] = field(default=(), kw_only=True)
    idle_units: tuple[str, ...] = ()
    notes: tuple[Finding, ...] = ()
    files: dict[str, str] = field(default_factory=dict)

    def tables(self) -> list[Table]:
        """Every table but the series."""
        optional = (
            self.dc_lines,
            self.costs,
            self.bids,
            self.emission_factors,
            *self.stores,
            self.contracts,
            self.regions,
            *(table for tables in self.plugged.values() for table in tables),
            *(own.table for own in (self.carbon_price, *self.observed) if own),
        )
        return [self.buses, self.branches, self.generators, *filter(None, optional)]


class Files:
    """Opens a study's files, and records a name, a hash and the warnings of each."""

    def __init__(self) -> None:
        self.hashes: dict[str, str] = {}
        self.notes: list[Finding] = []
        self.layouts: dict[str, Layout] = {}  # the scenario's [columns]
        self.feeds = Feeds()
        self._paths: dict[str, Path] = {}
        self._currencies: dict[str, OffendingRow] = {}

    def read(self, path: Path, *, is_text: bool = True) -> tuple[bytes, str]:
        """The file's content, and its name in messages."""
        data = read_bytes(path, shown_path(path))
        # The bare name stays the same whichever folder a later run starts in.
        name = path.name if self._paths.setdefault(path.name, path) == path else str(path)
        self.hashes[name] = hashlib.sha256(data).hexdigest()
        if is_text and not is_workbook(data) and (guessed := first_guessed_line(data)):
            advice = "If this line looks wrong, save the file as UTF-8."
            row = OffendingRow(guessed[0], guessed[1][:200])
            self.notes += warning(
                name,
                "text in UTF-8 or UTF-16",
                advice,
                [row],
                outcome="the text is not UTF-8, and is read as Windows-1252",
            )
        return data, name

    def table(self, path: Path, columns: Sequence[Column]) -> Table:
        return self.noted(read_table(*self.read(path), columns))

    def own_table(self, path: Path, columns: Sequence[Column]) -> Table:
        """A table in a layout of ours, where an unknown column is likely a misspelled one."""
        table = self.table(path, columns)
        known = ", ".join(column.headers[0] for column in columns)
        ignored = [OffendingRow(None, header) for header in table.other_headers]
        self.notes += warning(
            table.file,
            f"only the columns {known}",
            f"To use one, give it one of these names: {known}.",
            ignored,
            outcome="# [column is|columns are] ignored",
        )
        return table

    def note_other_currencies(self, currency: str) -> None:
        """A `$` is passed over, since the formats' own headers have it whatever the currency."""
        for code, row in self._currencies.items():
            if code not in (currency, DEFAULT_CURRENCY):
                self.notes += warning(
                    "scenario",
                    "the currency of the files",
                    f'Nothing is converted. If all are in {code}, put currency = "{code}" at the '
                    "top of the scenario.",
                    [row],
                    f"amounts in {code} are shown as {currency}",
                )

    def noted(self, table: Table) -> Table:
        """Record what the reader said of a table, and which of its columns are used."""
        self.notes += table.notes
        listed = {COLUMNS_READ: table.headers.values(), COLUMNS_UNUSED: table.other_headers}
        self.notes += [
            Finding(table.file, None, what, "note", True, advice=", ".join(headers))
            for what, headers in listed.items()
        ]
        known = len(self._currencies)
        for code, row in table.currencies.items():
            self._currencies.setdefault(
                code, OffendingRow(row.line, f"{row.value} in {table.file}")
            )
        if len(self._currencies) > max(known, 1):
            advice = "Give all amounts in one currency."
            rows = list(self._currencies.values())[::-1]
            self.notes += warning(
                table.file,
                "one currency in all files",
                advice,
                rows,
                outcome="# currencies are added up as if they were one",
            )
        return table
