"""The record of a study's feeds: their files, their days, and what revisions did to results."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from carbonclear.sources.feeds.state import Calendar, Day
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.studies import Block

_TOTALS = """
    SELECT
        local_start::DATE AS feed_day, market,
        sum(emissions_t) AS emissions_{0}_t,
        sum(generation_cost_usd) AS cost_{0}_usd,
        sum(generation_mwh) AS generation_{0}_mwh
    FROM analytics.interval_totals
    WHERE study = $study AND local_start::DATE IN (SELECT unnest($days::DATE[]))
    GROUP BY ALL
"""


def stored_days(warehouse: Warehouse, study: str) -> dict[date, Day]:
    """The calendar as the last run that published left it."""
    query = "FROM duckdb_tables() WHERE schema_name = 'meta' AND table_name = 'feed_days'"
    if not warehouse.rows(query):  # a warehouse that is yet to be upgraded
        return {}
    rows = warehouse.rows("FROM meta.feed_days WHERE study = $study", study=study)
    return {r["feed_day"]: Day(r["status"], r["cause"] or "", sha256=r["sha256"]) for r in rows}


def daily_means(warehouse: Warehouse, study: str, first: date, last: date) -> pl.DataFrame:
    """`day`, `series_id` and `mean` of the stored series."""
    return warehouse.frame(
        """
        SELECT day, series_id, avg(value_mw) AS mean
        FROM inputs.series
        JOIN analytics.clock USING (study, interval_start)
        WHERE study = $study AND market = 'standard' AND day BETWEEN $first AND $last
            AND interval_start BETWEEN $first - 1 AND $last + 2
        GROUP BY ALL
        """,
        study=study,
        first=first,
        last=last,
    )


def totals_before(warehouse: Warehouse, study: str, blocks: Sequence[Block]) -> pl.DataFrame:
    """Of those of these days that are stored, and are about to be replaced."""
    return warehouse.frame(
        f"""
        SELECT totals.*, run_id AS earlier_run_id,
            NOT list_contains($hashes::VARCHAR[], sha256) AS has_new_values
        FROM ({_TOTALS.format("before")}) AS totals
        JOIN meta.blocks ON study = $study AND day = feed_day
        """,
        study=study,
        days=[block.day for block in blocks],
        hashes=[block.sha256 for block in blocks],
    )


def record_revisions(
    warehouse: Warehouse, study: str, run_id: str, before: pl.DataFrame, calendar: Calendar
) -> None:
    if days := before["feed_day"].to_list():
        after = warehouse.frame(_TOTALS.format("after"), study=study, days=days)
        files = pl.Series([", ".join(calendar.days[day].files) for day in days])
        rows = before.with_columns(files=files).join(after, ["feed_day", "market"])
        warehouse.insert("meta.revisions", rows, study=study, run_id=run_id)


def record_days(warehouse: Warehouse, study: str, calendar: Calendar) -> None:
    """A stored day that has left the feeds keeps the names of the files that it came from."""
    days = {day: state for day, state in calendar.days.items() if state.status != "gone"}
    warehouse.execute(
        """
        DELETE FROM meta.feed_days
        WHERE study = $study AND (
            list_contains($days::DATE[], feed_day)
            OR feed_day NOT IN (SELECT day FROM meta.blocks WHERE study = $study)
        )
        """,
        study=study,
        days=list(days),
    )
    warehouse.execute(
        "UPDATE meta.feed_days SET status = 'gone', cause = NULL WHERE study = $study", study=study
    )
    rows = [(d, s.status, s.cause or None, ", ".join(s.files), s.sha256) for d, s in days.items()]
    schema = {"feed_day": pl.Date} | dict.fromkeys(
        ("status", "cause", "files", "sha256"), pl.String
    )
    warehouse.insert("meta.feed_days", pl.DataFrame(rows, schema, orient="row"), study=study)


def record_filled(warehouse: Warehouse, study: str, calendar: Calendar, days: list[date]) -> None:
    """Mark the filled values of these days, whose stored series are those of the calendar."""
    warehouse.execute(
        "DELETE FROM meta.filled_values "
        "WHERE study = $study AND list_contains($days::DATE[], feed_day)",
        study=study,
        days=days,
    )
    rows = calendar.filled.filter(pl.col("day").is_in(days)).rename({"day": "feed_day"})
    warehouse.insert("meta.filled_values", rows, study=study)


def record_files(warehouse: Warehouse, study: str, run_id: str, calendar: Calendar) -> None:
    """Add the versions that are new. The others keep the run that first took them in."""
    rows: list[tuple[object, ...]] = []
    for feed in calendar.feeds:
        shift = timedelta(minutes=calendar.shifts[feed.name])
        refused = {refusal.name for refusal in feed.refused}
        rows += [(feed.name, r.name, r.sha256, None, None, r.message) for r in feed.refused]
        for file in (file for file in feed.files if file.name not in refused):
            period, fault = (file.first + shift, file.last + shift), [f.text for f in file.flaws]
            rows.append((feed.name, file.name, file.sha256, *period, next(iter(fault), None)))
    key, times = ["feed", "file", "sha256"], ["first_start", "last_start"]
    schema = dict.fromkeys(key, pl.String()) | dict.fromkeys(times, pl.Datetime("us"))
    present = pl.DataFrame(rows, pl.Schema(schema | {"fault": pl.String()}), orient="row")
    known = warehouse.frame(
        "SELECT * EXCLUDE (study, is_present) FROM meta.feed_files WHERE study = $study",
        study=study,
    )
    # Bytes that were refused, and that another setting now lets in, are taken in by this run.
    was_read = known.with_columns(is_read=pl.col("first_start").is_not_null())
    present = present.with_columns(is_read=pl.col("first_start").is_not_null()).join(
        was_read.select(*key, "is_read", "run_id"), [*key, "is_read"], "left"
    )
    present = present.drop("is_read").with_columns(pl.col("run_id").fill_null(pl.lit(run_id)))
    warehouse.execute("DELETE FROM meta.feed_files WHERE study = $study", study=study)
    warehouse.insert(
        "meta.feed_files", known.join(present, key, "anti"), study=study, is_present=False
    )
    warehouse.insert("meta.feed_files", present, study=study, is_present=True)
