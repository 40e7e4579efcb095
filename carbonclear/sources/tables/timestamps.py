"""Read dates and times as programs write them, and refuse to guess day against month."""

import polars as pl

from carbonclear.errors import InputError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = r"(?<year>\d{4}|\d{2})"
_CLOCK = (
    r"(?:[t\s,]+(?<hour>\d{1,2})(?::(?<minute>\d{2})(?::00(?:[.,]0+)?)?)?\s*(?<half>[ap]m)?"
    r"\s*(?:z|utc|(?<sign>[+-])(?<zone_hour>\d{2}):?(?<zone_minute>\d{2})?)?)?$"
)
_DAY_FIRST = rf"^(?<day>\d{{1,2}})[/-](?<month>\d{{1,2}})[/-]{_YEAR}"
_MONTH_FIRST = rf"^(?<month>\d{{1,2}})[/-](?<day>\d{{1,2}})[/-]{_YEAR}"
_UNAMBIGUOUS = (
    r"^(?<year>\d{4})[-/.](?<month>\d{1,2})[-/.](?<day>\d{1,2})",
    rf"^(?<day>\d{{1,2}})\.(?<month>\d{{1,2}})\.{_YEAR}",
    rf"^(?<day>\d{{1,2}})[-\s](?<month>[a-z]{{3}})[a-z]*[-\s]{_YEAR}",
    r"^(?<month>[a-z]{3})[a-z]*\.?\s(?<day>\d{1,2}),?\s(?<year>\d{4})",
    r"^(?<year>\d{4})(?<month>\d{2})(?<day>\d{2})",
)


def parse_timestamps(text: pl.Series, lines: pl.Series, file: str) -> pl.Series:
    """Times without a zone, null where unreadable. A time with a UTC offset becomes UTC."""
    lower = text.str.to_lowercase()
    times = pl.Series([None] * len(text), dtype=pl.Datetime("us"))
    for pattern in _UNAMBIGUOUS:
        times = times.fill_null(_parse(lower, pattern))
        if not times.has_nulls():
            return times
    day_first, month_first = _parse(lower, _DAY_FIRST), _parse(lower, _MONTH_FIRST)
    needs_day_first = (day_first.is_not_null() & month_first.is_null()).any()
    needs_month_first = (month_first.is_not_null() & day_first.is_null()).any()
    differing = (day_first != month_first).arg_true()
    if needs_day_first != needs_month_first:
        return times.fill_null(day_first if needs_day_first else month_first)
    if len(differing):
        row = differing[0]
        raise InputError(
            f"{file}, line {lines[row]}: '{text[row]}' could be {day_first[row]:%d %B} or "
            f"{month_first[row]:%d %B}. Write dates as year-month-day, as in 2020-01-31 13:00."
        )
    return times.fill_null(day_first).fill_null(month_first)


def calendar_dates(year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
    """Midnight of each date given as three columns of text; null where there is no such day."""
    year = pl.when(year.str.len_chars() == 2).then("20" + year).otherwise(year)
    text = pl.concat_str(year, month, day, separator="-")
    date = text.str.to_date("%Y-%m-%d", strict=False)
    return pl.when(date.dt.year().is_between(1000, 9000)).then(date.cast(pl.Datetime("us")))


def _parse(text: pl.Series, date_pattern: str) -> pl.Series:
    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64, strict=False).fill_null(0)

    month = pl.col("month").replace({name: str(i) for i, name in enumerate(_MONTHS, 1)})
    midnight = calendar_dates(pl.col("year"), month, pl.col("day"))
    half, hour = pl.col("half"), number("hour")
    is_valid = (hour <= pl.when(half.is_null()).then(23).otherwise(12)) & (number("minute") < 60)
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "pm"))
    offset = number("zone_hour") * 60 + number("zone_minute")
    offset = pl.when(pl.col("sign") == "-").then(-offset).otherwise(offset)
    time = midnight + pl.duration(minutes=hour * 60 + number("minute") - offset)
    parts = text.str.extract_groups(date_pattern + _CLOCK).struct.unnest()
    return parts.select(pl.when(is_valid).then(time)).to_series()
