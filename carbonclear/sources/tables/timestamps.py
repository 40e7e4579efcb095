"""Read dates and times as programs write them, and refuse to guess day against month."""

import re
from datetime import datetime, timedelta

import polars as pl

from carbonclear.sources.tables.layout import DateOrder
from carbonclear.sources.tables.suggestion import DoubtError
from carbonclear.sources.tables.zones import zone_offset as zone_offset

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = r"(?<year>\d{4}|\d{2})"
_TIME = (
    r"(?<hour>\d{1,2})(?::(?<minute>\d{2})(?::(?<second>\d{2}(?:[.,]\d+)?))?)?\s*(?<half>[ap]m)?"
    r"\s*\(?(?<zone>z|[a-z]{3,4}|(?:utc|gmt)?[+-]\d{1,2}:?(?:\d{2})?)?\)?"
)
_CLOCK = rf"(?:[t\s,]+{_TIME})?$"
# Sums in a spreadsheet drift by less, and so does a serial date cut to four decimals.
_DRIFT_SECONDS = 5
_EXCEL_EPOCH = datetime(1899, 12, 30)
_DAY_FIRST = rf"^(?<day>\d{{1,2}})[/-](?<month>\d{{1,2}})[/-]{_YEAR}"
_MONTH_FIRST = rf"^(?<month>\d{{1,2}})[/-](?<day>\d{{1,2}})[/-]{_YEAR}"
_UNAMBIGUOUS = (
    r"^(?<year>\d{4})[-/.](?<month>\d{1,2})[-/.](?<day>\d{1,2})",
    rf"^(?<day>\d{{1,2}})\.(?<month>\d{{1,2}})\.{_YEAR}",
    rf"^(?<day>\d{{1,2}})[-\s](?<month>[a-z]{{3}})[a-z]*[-\s]{_YEAR}",
    r"^(?<month>[a-z]{3})[a-z]*\.?\s(?<day>\d{1,2}),?\s(?<year>\d{4})",
    r"^(?<year>\d{4})(?<month>\d{2})(?<day>\d{2})",
)


def parse_timestamps(
    text: pl.Series, lines: pl.Series, file: str, dates: DateOrder | None = None
) -> pl.DataFrame:
    """Each text's `local` time, null where unreadable, and its `offset` from UTC in minutes.

    `is_24` marks 24:00. `is_inferred` is there if only the file's name or the lack of gaps told day
    from month. `dates` counts where no date shows the order by itself.
    """
    lower = text.str.to_lowercase()
    times = _from_serial(lower)
    for pattern in _UNAMBIGUOUS:
        times = _or_else(times, _parse(lower, pattern))
        if not times["local"].has_nulls():
            return times
    orders = [_or_else(times, _parse(lower, pattern)) for pattern in (_DAY_FIRST, _MONTH_FIRST)]
    day_first, month_first = (order["local"] for order in orders)
    needs_day_first = (day_first.is_not_null() & month_first.is_null()).any()
    needs_month_first = (month_first.is_not_null() & day_first.is_null()).any()
    if needs_day_first != needs_month_first:
        return orders[needs_month_first]
    if dates:
        return orders[dates == "month-first"]
    differing = (day_first != month_first).arg_true()
    if len(differing) and _is_unbroken(day_first) != _is_unbroken(month_first):
        return orders[_is_unbroken(month_first)].with_columns(is_inferred=True)
    if len(differing) and _is_named(day_first, file) != _is_named(month_first, file):
        return orders[_is_named(month_first, file)].with_columns(is_inferred=True)
    if len(differing):
        row = differing[0]
        raise DoubtError(
            f"{file}, line {lines[row]}: '{text[row]}' could be {day_first[row]:%d %B} or "
            f"{month_first[row]:%d %B}. Write dates as year-month-day, as in 2020-01-31 13:00.",
            dates=("month-first", "day-first"),
        )
    return _or_else(*orders)


def _is_named(times: pl.Series, file: str) -> bool:
    """Whether the file's name holds the first of these dates, as in load_20230304.csv."""
    first, name = times.drop_nulls().min(), re.split(r"[/\\]", file)[-1]
    return isinstance(first, datetime) and bool(re.search(f"{first:%Y[-_]?%m[-_]?%d}", name))


def _is_unbroken(times: pl.Series) -> bool:
    return not (times.drop_nulls().sort().diff() > timedelta(days=1)).any()


def _or_else(first: pl.DataFrame, second: pl.DataFrame) -> pl.DataFrame:
    is_read = first["local"].is_not_null()
    return pl.DataFrame(first[name].zip_with(is_read, second[name]) for name in first.columns)


def _from_serial(text: pl.Series) -> pl.DataFrame:
    """Excel's days since 1900, for the years 1954 to 2119."""
    days = (
        pl.first()
        .str.extract(r"^([2-7]\d{4}([.,]\d+)?)$")
        .str.replace(",", ".")
        .cast(pl.Float64, strict=False)
    )
    return text.to_frame().select(
        local=_after(pl.lit(_EXCEL_EPOCH), days * 86400), offset=pl.lit(None, pl.Int64), is_24=False
    )


def _after(midnight: pl.Expr, seconds: pl.Expr) -> pl.Expr:
    minutes = (seconds / 60).round()
    is_whole = (seconds - minutes * 60).abs() <= _DRIFT_SECONDS
    return pl.when(is_whole).then(midnight + pl.duration(minutes=minutes.cast(pl.Int64)))


def calendar_dates(year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
    """Midnight of each date given as three columns of text; null where there is no such day."""
    year = pl.when(year.str.len_chars() == 2).then("20" + year).otherwise(year)
    text = pl.concat_str(year, month, day, separator="-")
    date = text.str.to_date("%Y-%m-%d", strict=False)
    return pl.when(date.dt.year().is_between(1000, 9000)).then(date.cast(pl.Datetime("us")))


def _parse(text: pl.Series, date_pattern: str) -> pl.DataFrame:
    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)

    month = pl.col("month").replace({name: str(i) for i, name in enumerate(_MONTHS, 1)})
    midnight = calendar_dates(pl.col("year"), month, pl.col("day"))
    half, hour, offset = pl.col("half"), number("hour"), zone_offset(pl.col("zone"))
    is_24 = (hour == 24) & (number("minute") == 0) & half.is_null()
    is_valid = is_24 | (hour <= pl.when(half.is_null()).then(23).otherwise(12))
    is_valid &= (number("minute") < 60) & (pl.col("zone").is_null() | offset.is_not_null())
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "pm"))
    local = _after(midnight, hour * 3600 + number("minute") * 60 + number("second"))
    parts = text.str.extract_groups(date_pattern + _CLOCK).struct.unnest()
    return parts.select(local=pl.when(is_valid).then(local), offset=offset, is_24=is_24)
