"""Expectations on time series: whole in time, within range, and linked to the grid."""

from collections.abc import Callable
from datetime import timedelta

import polars as pl

from carbonclear.quality.suite import Rule, Suite, between, empty, unique
from carbonclear.sources.building.fuels import followed_links
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Series, SeriesLink, Source

_WHEN = pl.col("interval_start").dt.strftime("%Y-%m-%d %H:%M")
_ROUNDING_MW = 1e-6
_SUMMARIES = pl.Schema(
    {
        "file": pl.String(),
        "series_id": pl.String(),
        "unknown_target": pl.String(),
        "lowest_mw": pl.Float64(),
        "nameplate_mw": pl.Float64(),
        "excess_mw": pl.Float64(),
    }
)


def series_suite(source: Source, scenario: Scenario) -> Suite:
    """A row for each series, with its extremes; a year's millions of cells would be too slow."""
    series = source.series
    nameplate_mw = dict(source.generators.frame.select("generator_id", "max_mw").iter_rows())
    load_series = set(baseline_loads(source)["series_id"])
    buses = source.buses.frame.rename({"bus_id": "bus"})
    loaded = buses.filter(pl.col("load_mw") > 0)
    known = {
        "generator": set(nameplate_mw),
        "zone": set(loaded["zone"]),
        "area": set(loaded["area"]),
    }
    followed = set(followed_links(source, scenario))
    rows = []
    for link in series.links:
        is_known = link.series_id in load_series or link.target in known.get(link.scope, ())
        is_known |= link.scope == "system"
        limit = nameplate_mw.get(link.target) if link in followed else None
        values = series.values(link)
        excess = None if limit is None else (values - limit).max()
        unknown = None if is_known else link.column
        rows.append((link.file, link.series_id, unknown, values.min(), limit, excess))
    batch = pl.DataFrame(rows, _SUMMARIES, orient="row").with_row_index("link")

    def declarations(failing: pl.DataFrame) -> pl.DataFrame:
        links = [series.links[index] for index in failing["link"]]
        places = [(series.declared_in, None, link.line, link.column) for link in links]
        return pl.DataFrame(places, ["file", "header", "line", "value"], orient="row")

    def cells(is_wrong: Callable[[pl.Expr, float], pl.Expr]) -> Callable[..., pl.DataFrame]:
        return lambda failing: pl.concat(
            _cells(series, series.links[index], is_wrong(pl.col("value"), limit))
            for index, limit in failing.select("link", "nameplate_mw").iter_rows()
        ).unique(maintain_order=True)

    rules = [
        Rule(
            empty("unknown_target"),
            "series only for generators and loads of the grid",
            "Correct the name or remove the series. An area or zone needs a bus with a load, and "
            "a storage name needs its row in storage.csv.",
            locate=declarations,
        ),
        Rule(
            unique("series_id"),
            "one series for each limit and load",
            "Remove the repeats.",
            locate=declarations,
        ),
        Rule(
            between("lowest_mw", low=0),
            "no negative value in a series",
            "Replace it by 0 or the true value.",
            locate=cells(lambda value, _: value < 0),
        ),
        Rule(
            between("excess_mw", high=_ROUNDING_MW),
            "availability within the unit's nameplate capacity",
            "Output is capped at the unit's PMax MW in these intervals.",
            "warning",
            locate=cells(lambda value, limit: value - limit > _ROUNDING_MW),
        ),
    ]
    return Suite("series", batch, rules)


def intervals_suite(series: Series) -> Suite:
    """A row for each row of each file, with its distance from the row before."""
    minutes = series.interval_minutes
    step = timedelta(minutes=minutes)
    times = {
        file: table.frame.select("line", "interval_start").drop_nulls()
        for file, table in series.tables.items()
    }
    first = min(rows["interval_start"][0] for rows in times.values())
    last = max(rows["interval_start"][-1] for rows in times.values())
    start = pl.col("interval_start")
    # A closing row after the last interval of any file shows a file that ends early.
    closing = pl.DataFrame({"line": [None], "interval_start": [last + step]})
    batch = pl.concat(
        pl.concat([rows, closing.cast(rows.schema)]).with_columns(
            file=pl.lit(file, pl.Categorical),
            minutes_after_previous=(
                start - start.shift(fill_value=first - step)
            ).dt.total_minutes(),
        )
        for file, rows in times.items()
    )
    headers = {file: table.headers["interval_start"] for file, table in series.tables.items()}

    def located(value: pl.Expr) -> Callable[[pl.DataFrame], pl.DataFrame]:
        header = pl.col("file").cast(pl.String).replace_strict(headers)
        return lambda failing: failing.with_columns(header=header, value=value)

    gap = pl.col("minutes_after_previous")
    gap_start = start - pl.duration(minutes=gap - minutes)
    missing = pl.format(
        "{} missing from {}, {}",
        (gap - 1) // minutes,
        gap_start.dt.strftime("%Y-%m-%d %H:%M"),
        pl.when(pl.col("line").is_null())
        .then(pl.lit("after the last row"))
        .otherwise(pl.lit("before this row")),
    )
    rules = [
        Rule(
            between("minutes_after_previous", high=minutes),
            f"a row every {minutes} minutes from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}",
            "Add the missing rows. Every series file must cover the same intervals, in a time "
            "without daylight saving.",
            locate=located(missing),
        ),
        Rule(
            between("minutes_after_previous", low=minutes),
            "one row for each interval",
            "Remove the repeat. If the clocks went back, use a time without daylight saving or "
            "give each time its UTC offset.",
            locate=located(pl.format("{} is in an interval that already has a row", _WHEN)),
        ),
    ]
    return Suite("intervals", batch, rules)


def _cells(series: Series, link: SeriesLink, is_wrong: pl.Expr) -> pl.DataFrame:
    table = series.tables[link.file]
    return table.frame.select(
        file=pl.lit(link.file),
        header=pl.lit(table.header(link.column)),
        line="line",
        value=link.column,
    ).filter(is_wrong)
