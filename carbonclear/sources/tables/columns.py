"""The columns that a reader looks for, and how a file's headers are matched to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from carbonclear.errors import InputError

_PUNCTUATION = re.compile(r"[\W_]+")
_FORMATTED = re.compile(r"\d+([.,]00?|([.,]\d+)?e\+\d+)")


def header_key(header: str) -> str:
    """A header without its letter case, spaces and punctuation."""
    return _PUNCTUATION.sub("", header.casefold())


def _name_key(header: str) -> str:
    # Separators count in a name: "1_1" is not "11".
    words = " ".join(header.casefold().replace("_", " ").split())
    # A spreadsheet formats the header 1 along with the numbers below it.
    return f"{float(words.replace(',', '.')):.15g}" if _FORMATTED.fullmatch(words) else words


@dataclass(frozen=True)
class Column:
    """A column to read.

    Attributes:
        name: Its name in the frame.
        headers: What files call it; messages use the first.
        kind: An "id" is text in which 101.0 means 101. A "share" is a number or a percentage.
        required: Whether the column must be there, with a value in every row.
        units: Units that may follow the header. Any other unit leaves the column unmatched,
            because its numbers would be misread.
        is_name: Whether the header is a participant's name rather than a fixed word.
    """

    name: str
    headers: tuple[str, ...]
    kind: Literal["text", "id", "number", "share"] = "number"
    required: bool = False
    units: tuple[str, ...] = ()
    is_name: bool = False

    @cached_property
    def keys(self) -> set[str]:
        """Every accepted header, in the form in which headers are compared."""
        if self.is_name:
            return {_name_key(header) for header in self.headers}
        return {header_key(header + unit) for header in self.headers for unit in ("", *self.units)}

    def positions(self, headers: Sequence[str]) -> list[int]:
        """Where this column stands among a file's headers."""
        if self.is_name and self.headers[0] in headers:
            return [i for i, header in enumerate(headers) if header == self.headers[0]]
        key = _name_key if self.is_name else header_key
        return [i for i, header in enumerate(headers) if key(header) in self.keys]


def count_present(headers: Sequence[str], columns: Sequence[Column]) -> int:
    """How many of the columns a row names, if it is taken as the header."""
    fixed, names = set(map(header_key, headers)), set(map(_name_key, headers))
    return sum(not c.keys.isdisjoint(names if c.is_name else fixed) for c in columns)


def match_headers(headers: Sequence[str], columns: Sequence[Column], file: str) -> dict[str, int]:
    """The position of each column that the file has."""
    matched = {}
    for column in columns:
        positions = column.positions(headers)
        if len(positions) > 1:
            found = " and ".join(f"'{headers[i]}' (column {i + 1})" for i in positions[:5])
            raise InputError(f"{file}: {found} all mean '{column.headers[0]}'. Keep one of them.")
        if positions:
            matched[column.name] = positions[0]
    return matched
