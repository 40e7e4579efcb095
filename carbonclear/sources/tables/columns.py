"""The columns that a reader looks for, and how a file's headers are matched to them."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from carbonclear.errors import InputError
from carbonclear.sources.tables.units import RATIO, Quantity, is_unit, unit_key

_PUNCTUATION = re.compile(r"[\W_]+")
_FORMATTED = re.compile(r"\d+([.,]00?|([.,]\d+)?e\+\d+)")
_NAME_AND_UNIT = re.compile(r"(.+?)(?:\s*[(\[]([^()\[\]]+)[)\]]|[\s_]+([kmg]wh?|%|pu))", re.I)
_LONGEST_HEADER = 200


def header_key(header: str) -> str:
    """A header without its letter case, spaces and punctuation."""
    return _PUNCTUATION.sub("", header.casefold())


def name_key(header: str) -> str:
    # Separators count in a name: "1_1" is not "11".
    words = " ".join(header.casefold().replace("_", " ").split())
    # A spreadsheet formats the header 1 along with the numbers below it.
    return f"{float(words.replace(',', '.')):.15g}" if _FORMATTED.fullmatch(words) else words


def name_and_unit(header: str) -> tuple[str, str]:
    """'wind (kW)' as 'wind' and 'kW'. Without a unit the header is the name."""
    match = _NAME_AND_UNIT.fullmatch(header[:_LONGEST_HEADER])
    return (
        (match[1], match[2] or match[3])
        if match and is_unit(match[2] or match[3])
        else (header, "")
    )


@dataclass(frozen=True)
class Column:
    """A column to read.

    Attributes:
        name: Its name in the frame.
        headers: What files call it; messages use the first.
        kind: An "id" is text in which 101.0 means 101. A "share" is a number or a percentage.
            A "limit" is a number, or empty or Inf for no limit. A "time" is text whose header
            may name a zone.
        required: Whether the column must be there, with a value in every row unless it is a limit.
        quantity: The units that may follow the header.
        stems: Headers that mean this column only if such a unit follows.
        hints: Words that suggest that an unknown header was meant as this column.
        is_name: Whether the header is a participant's name rather than a fixed word.
    """

    name: str
    headers: tuple[str, ...]
    kind: Literal["text", "id", "number", "share", "limit", "time"] = "number"
    required: bool = False
    quantity: Quantity | None = None
    stems: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    is_name: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.kind not in ("text", "id", "time")

    @property
    def units(self) -> Quantity:
        return self.quantity or (RATIO if self.kind == "share" else Quantity("plain numbers", {}))

    def unit_in(self, header: str) -> str | None:
        """What follows this column's name in the header, if that is nothing or a unit."""
        for pattern, needs_unit in self._patterns:
            if match := pattern.match(header[:_LONGEST_HEADER]):
                rest = header[match.end() :]
                if not unit_key(rest) and not needs_unit:
                    return ""
                if not self.is_numeric:
                    if (
                        re.fullmatch(r"\W*(utc|gmt)\W*|\s*[(\[].*", rest, re.I)
                        and self.kind == "time"
                    ):
                        return rest
                elif unit_key(rest) in self.units.factors or (
                    is_unit(rest) and not rest[0].isalpha()
                ):
                    return rest.strip(" _()[],")
        return None

    def is_suggested_by(self, header: str) -> bool:
        key = header_key(header[:_LONGEST_HEADER])
        own = [header_key(word) for word in (*self.headers, *self.stems)]
        if own[0][-1].isdigit() and re.findall(r"\d+", key) != re.findall(r"\d+", own[0]):
            return False
        return (
            any(key.startswith(word) for word in own if len(word) > 3)
            or any(
                re.search(rf"\b{hint}\b", header.casefold().replace("_", " "))
                for hint in self.hints
            )
            or bool(difflib.get_close_matches(key, own, cutoff=0.82))
        )

    @cached_property
    def _patterns(self) -> list[tuple[re.Pattern[str], bool]]:
        return [
            (re.compile(r"[\W_]*" + r"[\W_]*".join(header_key(word)), re.I), word in self.stems)
            for word in (*self.headers, *self.stems)
        ]


@dataclass(frozen=True)
class Match:
    """A header that names a column. `factor` converts its unit, or is None if none does."""

    position: int
    unit: str
    factor: float | None


def find_matches(headers: Sequence[str], columns: Sequence[Column]) -> dict[str, list[Match]]:
    """The best headers for each column: those without a unit, then those in our own."""
    by_name, by_initial = defaultdict(list), defaultdict(list)
    for position, header in enumerate(headers):
        by_initial[header_key(header)[:1]].append(position)
        by_name[name_key(header)].append((position, ""))
        name, unit = name_and_unit(header)
        if unit:
            by_name[name_key(name)].append((position, unit))
    matches = {}
    for column in columns:
        if column.is_name:
            found = [pair for key in set(map(name_key, column.headers)) for pair in by_name[key]]
            found = [pair for pair in found if headers[pair[0]] == column.headers[0]] or found
        else:
            initials = {header_key(word)[0] for word in (*column.headers, *column.stems)}
            units = {i: column.unit_in(headers[i]) for first in initials for i in by_initial[first]}
            found = [(position, unit) for position, unit in units.items() if unit is not None]
        factors = {"": 1.0, **column.units.factors}
        own = [
            Match(position, unit, factors.get(unit_key(unit)) if column.is_numeric else 1)
            for position, unit in sorted(found)
        ]
        if own:
            best = min(map(_rank, own))
            matches[column.name] = [match for match in own if _rank(match) == best]
    return matches


def match_headers(headers: Sequence[str], columns: Sequence[Column], file: str) -> dict[str, Match]:
    """The one header of each column that the file has."""
    matches = find_matches(headers, columns)
    for column in columns:
        if len(own := matches.get(column.name, [])) > 1 and own[0].factor:
            found = " and ".join(
                f"'{headers[m.position]}' (column {m.position + 1})" for m in own[:5]
            )
            raise InputError(f"{file}: {found} all mean '{column.headers[0]}'. Keep one of them.")
    return {name: own[0] for name, own in matches.items()}


def _rank(match: Match) -> tuple[bool, ...]:
    return match.factor is None, match.factor != 1, bool(match.unit)
