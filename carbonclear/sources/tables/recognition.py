"""Tell a long table from a wide one, and find its names and values where there is no doubt."""

import re
from collections.abc import Sequence

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_COLUMNS
from carbonclear.sources.tables.cells import Cells
from carbonclear.sources.tables.columns import header_key, name_key
from carbonclear.sources.tables.long import LongTable, names_in, time_keys
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.suggestion import DoubtError, position_of
from carbonclear.sources.tables.time_columns import DATED, TimeColumns, first_dated_row

# Headers over numbers that name something or flag it, and measure nothing.
_LABEL = re.compile(
    r"(?i)(^|[\s_-]|(?-i:(?<=[a-z])(?=[A-Z])))(id|ptid|code|name|no|nbr|number|version|flag|area|"
    r"zone|bus|p?node|region|generator|unit|year|month|day|hour|index|row)$|^is[\s_]|^$"
)
_NUMBER = r"^[-+−$€£(]*\s*[.,]?\d[\d.,'\s]*([eE][-+]?\d+)?\s*[%)€]?$"
# A table with more columns than this has one for each series.
_WIDEST = 60
# The hour that autumn repeats is a smaller share of a day's times than this.
_MOST_REPEATS = 0.2
_MOST_SHOWN = 30


class Survey:
    """What the columns beside a table's time hold."""

    def __init__(
        self, cells: Cells, times: TimeColumns, unit_at: int | None, request: Request
    ) -> None:
        self._cells, self._times, self._unit_at, self._request = cells, times, unit_at, request
        self._keys = time_keys(cells, times)
        taken = {unit_at, *times.positions.values()}
        self._others = [at for at in range(len(cells.headers)) if at not in taken]

    def long_table(self, has_wide_series: bool) -> LongTable | None:
        """None if the table is wide.

        Raises:
            DoubtError: It has several rows for each time, and does not show how to read them.
        """
        layout, cells = self._request.layout, self._cells
        is_tall = self._repeats()
        if layout.name:
            name_at = self._given_name()
        elif len(cells.headers) > _WIDEST or (has_wide_series and not is_tall):
            return None
        elif len(named := self._name_columns()) == 1:
            name_at = named[0]
        elif named:
            raise self.doubt("several columns could say which series a row belongs to", named)
        elif is_tall and self._dividers():
            raise self.doubt(f"it has several rows for each time, and {self._request.if_none}")
        else:
            return None
        if self._dividers(name_at):
            cause = f"it has several rows for each time and '{cells.headers[name_at]}'"
            raise self.doubt(cause, [name_at])
        values = self._value_columns(name_at)
        if len(values) != 1:
            cause = f"{'several columns' if values else 'no column'} could hold the values"
            raise self.doubt(cause, [name_at])
        return LongTable(cells, self._times, name_at, values[0], self._unit_at)

    def doubt(self, cause: str, named: Sequence[int] = ()) -> InputError:
        """The error, with the settings that seem to fit."""
        cells, layout, request = self._cells, self._request.layout, self._request
        settings: dict[str, object] = {}
        # The column with the most names is the finest division.
        named = named or sorted(self._dividers(), key=lambda at: -cells.column(at).n_unique())
        if named and (finer := [at for at in self._dividers(named[0]) if not self._repeats(at)]):
            named = finer
        if named and (not layout.name or named[0] != self._given_name()):
            settings["name"] = tuple(cells.headers[at] for at in named)
        values = self._value_columns(named[0] if named else None)
        if values and not layout.value:
            headers = (cells.headers[at] for at in values)
            settings["value"] = tuple(sorted(headers, key=_unlikeliness))
        if named and (dividers := self._dividers(named[0])):
            only = {header: list(own) for header, own in (layout.only or {}).items()}
            settings["only"] = only | {cells.headers[dividers[0]]: cells.column(dividers[0])[0]}
        cause = cause.rstrip(".")
        if named:
            names = names_in(cells, named[0]).unique(maintain_order=True).to_list()
            if not request.taken([request.renamed.get(name_key(name), name) for name in names]):
                # Only the user knows what each is, and a guess would be pasted unread.
                settings["rename"] = dict.fromkeys(names[:_MOST_SHOWN], "?")
                cause += ".\n  Put a name of ours for each ? below, and delete the names not needed"
        message = f"{cells.file}: {cause}.\n  Its headers are: {', '.join(cells.headers)[:300]}."
        return DoubtError(message, **settings) if settings else InputError(message)

    def _given_name(self) -> int:
        cells = self._cells
        return position_of(self._request.layout.name or "", cells.headers, "name", cells.file)

    def _repeats(self, *columns: int) -> bool:
        """Whether many times come more than once, even with these columns beside them."""
        rows = pl.DataFrame([self._keys, *(self._cells.column(c).alias(str(c)) for c in columns)])
        counts = rows.group_by(pl.all()).len()["len"]
        return (counts > 1).sum() > _MOST_REPEATS * len(counts)

    def _labels(self) -> list[int]:
        cells = self._cells
        return [
            at
            for at in self._others[:_WIDEST]
            if (_LABEL.search(cells.headers[at]) or not self._is_numeric(at))
            and cells.column(at).n_unique() <= MAX_COLUMNS
        ]

    def _is_numeric(self, at: int) -> bool:
        cells = self._cells.column(at)
        filled = cells.filter(cells.str.contains(r"\d|\p{L}{4}"))
        return filled.str.contains(_NUMBER).sum() * 2 > len(filled)

    def _dividers(self, *columns: int) -> list[int]:
        """The columns that tell apart rows which have the same time and `columns`."""
        if not self._repeats(*columns):
            return []
        keys = [self._keys, *(self._cells.column(at).alias(str(at)) for at in columns)]
        distinct, sample = pl.DataFrame(keys).n_unique(), first_dated_row(self._cells)
        dividers = [
            at
            for at in self._labels()
            if pl.DataFrame([*keys, self._cells.column(at).alias("label")]).n_unique() > distinct
        ]
        return sorted(dividers, key=lambda at: bool(DATED.match(sample[at])))

    def _name_columns(self) -> list[int]:
        """Those with names that are sought. One that fits in all respects displaces the others."""
        request, fits = self._request, {}
        renamed = request.renamed
        for at in self._labels():
            names = names_in(self._cells, at).unique()
            if taken := request.taken([renamed.get(name_key(name), name) for name in names]):
                used = {column.name for column in taken.values()}
                in_grid = request.in_grid is None or used <= request.in_grid
                fits[at] = (not self._repeats(at), in_grid)
        return [at for at, fit in fits.items() if fit == max(fits.values())]

    def _value_columns(self, name_at: int | None) -> list[int]:
        cells, given = self._cells, self._request.layout.value
        if given:
            return [position_of(given, cells.headers, "value", cells.file)]
        others = [at for at in self._others[:_WIDEST] if at != name_at]
        if called_so := [at for at in others if header_key(cells.headers[at]) == "value"]:
            return called_so
        return [
            at for at in others if not _LABEL.search(cells.headers[at]) and self._is_numeric(at)
        ]


def _unlikeliness(header: str) -> tuple[bool, bool]:
    """An actual total is more often meant than a forecast or a part."""
    return "forecast" in header.casefold(), "total" not in header.casefold()
