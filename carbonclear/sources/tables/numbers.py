"""Read numbers as people write them, and leave unread any that could mean two things."""

from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from carbonclear.sources.limits import MAX_MAGNITUDE
from carbonclear.sources.tables.units import CURRENCY

FAULTS = pl.Schema({"line": pl.Int64(), "column": pl.String(), "fault": pl.String()})

_EMPTY = ["", "na", "n/a", "nan", "null"]
_CURRENCY = f"(?:{CURRENCY})"
_EXPONENT = r"(?:[eE][+-]?\d+)?"


class Numbers(NamedTuple):
    """A table's numbers.

    Attributes:
        values: Null where empty or unreadable.
        faults: The unreadable cells, as `FAULTS`.
        grouped: The columns in which only the size of the other numbers made 1,234 a thousand.
    """

    values: pl.DataFrame
    faults: pl.DataFrame
    grouped: list[str]


def parse_numbers(
    text: pl.DataFrame, point_is_decimal: bool, shares: Collection[str] = ()
) -> Numbers:
    """Convert every column but `line` to numbers.

    `1,234` and `1.234` follow the decimal mark of the file's other numbers. Columns in `shares`
    may hold percentages.
    """
    names = [name for name in text.columns if name != "line"]
    plain = text.select("line", *(pl.col(name).cast(pl.Float64, strict=False) for name in names))
    is_plain = {name: (plain[name].abs() <= MAX_MAGNITUDE).fill_null(False) for name in names}
    odd = {name: text[name].is_not_null() & ~is_plain[name] for name in names}
    odd = {name: mask for name, mask in odd.items() if mask.any()}
    point_shown = any(
        (is_plain[name] & text[name].str.contains(r"\.(\d{1,2}|\d{4,})$|^0\.|\d{4}\.")).any()
        for name in (names if odd or not point_is_decimal else ())
    )
    if not odd and (point_is_decimal or point_shown):
        return Numbers(plain, FAULTS.to_frame(), [])

    readings = {name: _both_readings(text[name], name in shares) for name in names}
    point, comma = pl.col("point"), pl.col("comma")
    point_shown, comma_shown = (
        any(r.select((a.is_not_null() & b.is_null()).any()).item() for r in readings.values())
        for a, b in ((point, comma), (comma, point))
    )
    if point_shown != comma_shown:
        settled = point if point_shown else comma
    elif point_is_decimal and not comma_shown:
        settled = pl.when(~pl.col("text").str.contains(",")).then(point)
    else:
        settled = pl.lit(None, pl.Float64)
    value = pl.col("value")
    fault = (
        pl.when(value.is_null() & (point != comma))
        .then(pl.format("'{}' could mean {} or {}", "text", point, comma))
        .when(value.is_null())
        .then(pl.format("'{}' is not a number", pl.col("text").str.slice(0, 80)))
        .when(value.abs() > MAX_MAGNITUDE)
        .then(pl.format("'{}' is too large", pl.col("text").str.slice(0, 80)))
    )
    numbers, faults, grouped = [text["line"]], [FAULTS.to_frame()], []
    for name, reading in readings.items():
        doubtful = settled
        if not (point_shown or comma_shown) and _has_thousands(reading, settled):
            doubtful = pl.when(point.abs() > comma.abs()).then(point).otherwise(comma)
            grouped.append(name)
        read = reading.with_columns(
            value=pl.when(point != comma).then(doubtful).otherwise(pl.coalesce(point, comma))
        ).select(line=text["line"], column=pl.lit(name), fault=fault, value=value)
        numbers.append(
            read.select(pl.when(pl.col("fault").is_null()).then("value"))[:, 0].alias(name)
        )
        faults.append(read.drop("value").drop_nulls("fault"))
    return Numbers(pl.DataFrame(numbers), pl.concat(faults), grouped)


def _has_thousands(reading: pl.DataFrame, settled: pl.Expr) -> bool:
    """Whether the column runs through hundreds, as in 960, 980 and 1,000."""
    point, comma = pl.col("point"), pl.col("comma")
    doubtful, plain = reading.filter(point != comma), reading.filter(point == comma)["point"].abs()
    return (
        len(doubtful) > 0
        and doubtful.filter(settled.is_not_null()).is_empty()
        and doubtful.filter(pl.min_horizontal(point.abs(), comma.abs()) >= 100).is_empty()
        and plain.is_between(100, 999).any()
        and not (plain > 999).any()
    )


def _both_readings(cells: pl.Series, is_share: bool) -> pl.DataFrame:
    """Each cell's value if the point is the decimal mark, and its value if the comma is."""
    text = pl.col("text")
    bare = (
        text.str.replace_all("[−–]", "-")
        .str.replace(r"^\((.*)\)$", "-${1}")  # accountants' negative
        .str.replace(rf"^([+-]?){_CURRENCY}\s*|\s*{_CURRENCY}$", "${1}")
    )
    divisor = pl.lit(1.0)
    if is_share:
        divisor = pl.when(text.str.ends_with("%")).then(100.0).otherwise(1.0)
        bare = bare.str.replace(r"\s*%$", "")
    return (
        cells.to_frame("text")
        .select(pl.when(~text.str.to_lowercase().is_in(_EMPTY)).then(text))
        .with_columns(bare=bare)
        .select(text, point=_reading(".", ",") / divisor, comma=_reading(",", ".") / divisor)
    )


def _reading(decimal: str, thousands: str) -> pl.Expr:
    separator = rf"[{thousands}\s'’]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{separator}\d{{3}})+)"
    pattern = rf"^[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}$"
    bare = pl.col("bare")
    digits = bare.str.replace_all(separator, "").str.replace(decimal, ".", literal=True)
    return pl.when(bare.str.contains(pattern)).then(digits.cast(pl.Float64, strict=False))
