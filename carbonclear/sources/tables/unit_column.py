"""Give each series the unit that a column of units, or the scenario, states for it."""

import re
from collections.abc import Sequence

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.tables.cells import Cells
from carbonclear.sources.tables.columns import header_key, name_and_unit
from carbonclear.sources.tables.suggestion import DoubtError
from carbonclear.sources.tables.units import CURRENCY, is_unit, unit_key

_HEADER = re.compile(
    r"(value)?units?|uom|unitofmeasure(ment)?|(measure(ment)?|quantity)unit|einheit"
)
_UNIT = re.compile(r"(?i)[(\[]([^()\[\]]+)[)\]]|(?<![a-z/])([kmg]wh?|%|pu)(?![a-z/])")


def find_unit_column(cells: Cells) -> int | None:
    """A column named Unit may as well name generators, so its cells decide."""
    for at, key in enumerate(map(header_key, cells.headers)):
        if _HEADER.fullmatch(key):
            words = cells.column(at).unique(maintain_order=True).head(50)
            if any(map(is_unit, words)) or (key != "unit" and words.str.contains(r"\p{L}").any()):
                return at
    return None


def unit_in_header(header: str) -> str:
    """The unit of a column of values, wherever its header has it.

    >>> [unit_in_header(h) for h in ("mw", "Load [GW] - Germany", "kwh_used", "Demand (Adjusted)")]
    ['mw', 'GW', 'kwh', '']
    >>> unit_in_header("price_usd_per_mmbtu")
    'usd per mmbtu'
    """
    words = re.split(r"[\s_]+", header[:200])
    endings = (" ".join(words[at:]) for at in range(len(words)))
    per_unit = [ending for ending in endings if re.match(CURRENCY, ending, re.I)]
    found = (unit for match in _UNIT.findall(header[:200]) for unit in match)
    return next(filter(is_unit, [*per_unit, *found]), "")


def one_unit(units: pl.Series, lines: pl.Series, file: str) -> str:
    """The unit that all these rows have, if any states one."""
    first: dict[str, str] = {}
    for unit in filter(None, units.unique(maintain_order=True)):
        line = lines[units.index_of(unit) or 0]
        if not is_unit(unit):
            message = f"{file}, line {line}: the unit '{unit[:80]}' is not known."
            raise DoubtError(message, unit=("MW", "kWh", "%", "$/MWh"))
        first.setdefault(unit_key(unit), unit)
        if len(first) > 1:
            raise InputError(
                f"{file}, line {line}: the unit changes from {' to '.join(first.values())} within "
                "one series. Convert its rows to one unit."
            )
    return next(iter(first.values()), "").strip("()[]")


def with_units(
    headers: Sequence[str], units: Sequence[str], setting: str | None, file: str
) -> tuple[list[str], list[Finding]]:
    """Each header with its unit after it. The scenario's `setting` replaces any other."""
    named, replaced = [], []
    for header, stated in zip(headers, units, strict=True):
        name, own = name_and_unit(header)
        unit = setting or stated
        if setting:
            differing = (u for u in (own, stated) if u and unit_key(u) != unit_key(setting))
            replaced += [OffendingRow(None, f"'{name}' in {u}") for u in differing]
        # MWh over a column of MW says only that each value is its interval's energy.
        elif own and unit and unit_key(unit) not in (unit_key(own), f"{unit_key(own)}h"):
            message = f"{file}: '{header}' says {own}, and the column of units says {unit}."
            raise DoubtError(message, unit=(unit, own))
        named.append(f"{name} ({unit})" if unit else header)
    advice = "Remove unit under [columns] if the file is right."
    outcome = f"# [series is|series are] read in {setting}, against what the file says"
    return named, warning(file, "one unit for each series", advice, replaced, outcome=outcome)
