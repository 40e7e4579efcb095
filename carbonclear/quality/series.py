"""Expectations on time series: whole in time, within range, and linked to the grid."""

from collections.abc import Callable
from datetime import timedelta

import polars as pl

from carbonclear.quality.suite import Rule, Suite, between, empty, unique
from carbonclear.sources.building.clock import stated_zones
from carbonclear.sources.building.fuels import followed_links
from carbonclear.sources.building.loads import baseline_loads, load_series, signed_loads
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Series, SeriesLink, Source

WITHIN_NAMEPLATE = "availability within the unit's nameplate capacity"
_WHEN = pl.col("interval_start").dt.strftime("%Y-%m-%d %H:%M")
_ROUNDING_MW = 1e-6
_MAY_BE_NEGATIVE = ("cost", "fuel_price", "min_flow", "max_flow")
# Parts that were rounded one by one miss their total by up to this share of it.
_ROUNDING = 1e-3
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
    followed_loads = set(baseline_loads(source)["series_id"])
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
        is_known = link.series_id in followed_loads or link.target in known.get(link.scope, ())
        is_known |= link.scope == "system"
        limit = nameplate_mw.get(link.target) if link in followed else None
        values = series.values(link)
        is_known |= link.scope in ("zone", "area") and not values.abs().sum()
        excess = None if limit is None else (values - limit).max()
        unknown = None if is_known else link.column
        lowest = None if link.role in _MAY_BE_NEGATIVE else values.min()
        rows.append((link.file, link.series_id, unknown, lowest, limit, excess))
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
            "Give the true value. A load that feeds the grid must be entered as a generator.",
            locate=cells(lambda value, _: value < 0),
        ),
        Rule(
            between("excess_mw", high=_ROUNDING_MW),
            WITHIN_NAMEPLATE,
            "Raise PMax MW if the unit can give that much, or check the series' unit.",
            "warning",
            locate=cells(lambda value, limit: value - limit > _ROUNDING_MW),
            outcome="# [value is|values are] above the unit's PMax MW, and capped at it",
        ),
    ]
    return Suite("series", batch, rules)


def times_suite(source: Source) -> Suite:
    """A PyPSA network's snapshots may be uneven and have gaps. Any other series may not."""
    has_snapshots = source.hours is not None and len(source.hours) > 1
    return _snapshots_suite(source.series) if has_snapshots else intervals_suite(source.series)


def _snapshots_suite(series: Series) -> Suite:
    """A row for each time at which a file and the network, whose tables come first, disagree."""
    start = pl.col("interval_start")
    snapshots = next(iter(series.tables.values())).frame.select(start)
    faults = []
    for file, table in series.tables.items():
        rows = table.frame.select("line", start)
        is_extra = ~start.is_in(snapshots["interval_start"].implode()) | ~start.is_first_distinct()
        missing = snapshots.join(rows, "interval_start", "anti").with_columns(line=None)
        for found, words in (
            (rows.filter(is_extra), "{} is a repeat, or no snapshot"),
            (missing, "{} is missing"),
        ):
            faults += [(file, *row) for row in found.select("line", pl.format(words, _WHEN)).rows()]
        faults.append((file, None, None))
    schema = pl.Schema({"file": pl.String(), "line": pl.Int64(), "fault": pl.String()})
    advice = "Give the file the same times as the network."
    rule = Rule(empty("fault"), "one row for each of the network's snapshots", advice)
    return Suite("intervals", pl.DataFrame(faults, schema, orient="row"), [rule])


def intervals_suite(series: Series) -> Suite:
    """A row for each row of each file, with its distance from the row before."""
    minutes = series.interval_minutes
    step = timedelta(minutes=minutes)
    times = {
        file: table.frame.select("line", "interval_start").drop_nulls("interval_start")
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
    # Typical years have no 29 February. It may be missing if it is so from every file.
    skips_leap_day = (pl.col("minutes_after_previous") == 1440 + minutes) & (
        start - timedelta(days=1)
    ).dt.strftime("%m-%d %H:%M").eq("02-29 00:00")
    long = batch.filter(pl.col("minutes_after_previous") > minutes).filter(skips_leap_day)
    is_skipped = start.is_in(
        long.filter(pl.len().over(start) == len(times))["interval_start"].implode()
    )
    batch = batch.with_columns(
        skipped_day=pl.when(is_skipped).then(start.dt.year()),
        minutes_after_previous=pl.when(is_skipped)
        .then(minutes)
        .otherwise("minutes_after_previous"),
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
            "Add the missing rows. Every series file must cover the same intervals. If the clocks "
            'went forward, set zone under [columns], as in zone = "America/New_York".',
            locate=located(missing),
        ),
        Rule(
            between("minutes_after_previous", low=minutes),
            "one row for each interval",
            "Remove the repeat. If the clocks went back, set zone under [columns] and keep the "
            "rows in order, or give each time its UTC offset.",
            locate=located(pl.format("{} is in an interval that already has a row", _WHEN)),
        ),
    ]
    if len(long):
        leap_day = located(pl.format("29 February {} is missing", "skipped_day"))
        advice = "Add its rows to every series file if the study should have it."
        rules.append(
            Rule(
                empty("skipped_day"),
                "every day",
                advice,
                "warning",
                locate=leap_day,
                outcome="# leap [day is|days are] left out of the study",
            )
        )
    return Suite("intervals", batch, rules)


def totals_suite(source: Source) -> Suite | None:
    """That series which overlap add up, and are in one time zone."""
    series, rows = source.series, []
    zones = stated_zones(source)
    if len(set(zones.values())) > 1:
        rows += [(file, None, f"its times are in {zone.upper()}") for file, zone in zones.items()]
    if len({len(table.frame) for table in series.tables.values()}) == 1:
        followed = set(signed_loads(source)["series_id"])
        for link, left in load_series(source).items():
            table, given = series.tables[link.file], series.values(link)
            excess = -left if link.series_id in followed else left.abs()
            is_wrong = (excess > _ROUNDING_MW + _ROUNDING * given) & (given >= 0)
            if link.role == "load" and (
                link.scope == "system" or (left != given).any() or _nets_out(source, link)
            ):
                rows += [
                    (
                        link.file,
                        line,
                        f"'{table.header(link.column)}' leaves {mw:g} MW to its other buses",
                    )
                    for line, mw in zip(
                        table.frame["line"].filter(is_wrong)[:50],
                        left.filter(is_wrong),
                        strict=False,
                    )
                ]
    advice = (
        "Give all files one time zone. A total must hold the narrower series within it, and what "
        "it leaves needs buses whose own loads add up to more than zero."
    )
    schema = pl.Schema({"file": pl.String(), "line": pl.Int64(), "fault": pl.String()})
    rule = Rule(empty("fault"), "series that agree with each other", advice)
    return Suite("totals", pl.DataFrame(rows, schema, orient="row"), [rule]) if rows else None


def _nets_out(source: Source, link: SeriesLink) -> bool:
    """Whether negative loads may have left an area or zone without a load to share."""
    is_within = pl.col(link.scope.replace("bus", "bus_id")) == link.target
    return not source.buses.frame.filter(is_within, pl.col("load_mw") < 0).is_empty()


def _cells(series: Series, link: SeriesLink, is_wrong: pl.Expr) -> pl.DataFrame:
    table = series.tables[link.file]
    return table.frame.select(
        file=pl.lit(link.file),
        header=pl.lit(table.header(link.column), pl.String),
        line="line",
        value=link.column,
    ).filter(is_wrong)
