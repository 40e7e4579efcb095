"""The columns that a reader looks for, and how a file's headers are matched to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from carbonclear.errors import InputError


def header_key(header: str) -> str:
    """A header without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def _name_key(header: str) -> str:
    # Separators count in a name: "1_1" is not "11".
    return re.sub(r"[\s_]+", " ", re.sub(r"^(\d+)[.,]00?$", r"\1", header.strip())).casefold()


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
    def _keys(self) -> set[str]:
        if self.is_name:
            return {_name_key(header) for header in self.headers}
        return {header_key(header + unit) for header in self.headers for unit in ("", *self.units)}

    def positions(self, headers: Sequence[str]) -> list[int]:
        """Where this column stands among a file's headers."""
        if self.is_name and self.headers[0] in headers:
            return [i for i, header in enumerate(headers) if header == self.headers[0]]
        key = _name_key if self.is_name else header_key
        return [i for i, header in enumerate(headers) if key(header) in self._keys]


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
