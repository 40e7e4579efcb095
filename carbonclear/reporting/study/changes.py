"""When, and by how much, a market differs from the standard one."""

from itertools import groupby

import altair as alt

from carbonclear.reporting.charts import (
    MARKET_COLOURS,
    Rows,
    change_scale,
    chart,
    figure,
    market_colour,
    tooltips,
)
from carbonclear.reporting.page import Figure, Heading, Part, Row, Section
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number

_METRICS = {
    "emissions_change_t": ("Emissions", "t"),
    "generation_cost_change_usd": ("Generation cost", "$"),
    "generation_change_mwh": ("Generation", "MWh"),
}
_MOST_DAYS_SHOWN_BY_HOUR = 14
_DAY_MS = 86_400_000
_THOUSANDS_AS_K = "abs(datum.value) >= 1000 ? format(datum.value, '~s') : datum.label"
# In UTC, because the times are local already and the reader's zone must not shift them.
_TIME = alt.Scale(type="utc")


def changes_section(study: StoredStudy) -> Section | None:
    if study.is_snapshot:
        return None
    parts: list[Part] = [emissions_over_time(study)]
    for market in study.other_markets:
        parts.append(Heading(f"{market_name(market)} against standard"))
        if changed := study.changed_intervals(market):
            parts += [
                *heat_maps(study, market),
                f"Emissions, cost or generation change in {study.counted_intervals(changed)}. "
                "The histograms count only those.",
                histograms(study, market),
            ]
        else:
            parts.append("Emissions, cost and generation are the same in every interval.")
    return Section("Changes", parts)


def emissions_over_time(study: StoredStudy) -> Figure:
    return rate_over_time(study, "emissions_t", "emissions", "t/h")


def rate_over_time(study: StoredStudy, column: str, name: str, unit: str) -> Figure:
    """A column of `analytics.interval_totals`, per hour."""
    title = f"{name.capitalize()} ({unit})"
    days = (study.coverage["last_day"] - study.coverage["first_day"]).days + 1
    period = "hour" if days <= _MOST_DAYS_SHOWN_BY_HOUR else "day"
    rows = study.rows(
        f"""
        SELECT
            market,
            date_trunc($period, local_start) AS time,
            sum({column}) FILTER (is_comparable) / sum(duration_h) FILTER (is_comparable) AS rate
        FROM analytics.interval_totals
        WHERE study = $study
        GROUP BY ALL ORDER BY ALL
        """,
        period=period,
    )
    for row in rows:
        row["market"] = market_name(row["market"])
        row["label"] = row["time"].strftime("%Y-%m-%d %H:%M" if period == "hour" else "%Y-%m-%d")
        row["time"] = f"{row['time']:%Y-%m-%dT%H:%M}Z"
    base = chart().encode(
        alt.X("time:T", title=None, scale=_TIME, axis=alt.Axis(grid=False)),
        alt.Y("rate:Q", title=title),
        market_colour(study.markets),
    )
    targets = base.mark_circle(size=90, opacity=0).encode(
        tooltip=tooltips(market="Market", label=period.capitalize(), rate=title)
    )
    return figure(
        f"Mean {name}, {period} by {period}",
        base.mark_line(strokeWidth=1.6) + targets,
        rows=rows,
    )


def heat_maps(study: StoredStudy, market: str) -> list[Figure]:
    """One for each year, on one colour scale. A row of data holds a day, to keep the page small."""
    days = study.rows(
        """
        SELECT
            day,
            list(hour_of_day ORDER BY hour_of_day) AS hour,
            list(round(emissions_change_t_per_h, 2) + 0 ORDER BY hour_of_day) AS change
        FROM analytics.hourly_emission_changes
        WHERE study = $study AND market = $market
        GROUP BY day ORDER BY day
        """,
        market=market,
    )
    title = "Change in emissions (t/h)"
    scale = change_scale(change for day in days for change in day["change"])
    axis = alt.Axis(grid=False)
    if len(days) <= _MOST_DAYS_SHOWN_BY_HOUR:  # Vega would put hours on the axis of days
        axis = alt.Axis(grid=False, tickCount="day", format="%b %d")
    cells = (
        chart()
        .transform_flatten(["hour", "change"])
        .transform_calculate(
            start="time(toDate(datum.day))", end=f"datum.start + {_DAY_MS}", next="datum.hour + 1"
        )
        # Cells overlap by a pixel, which closes the hairlines between them.
        .mark_rect(x2Offset=0.7, y2Offset=0.7, aria=False)
        .encode(
            alt.X("start:T", title=None, scale=_TIME, axis=axis),
            alt.X2("end"),
            alt.Y(
                "hour:Q",
                title="Hour of the day",
                scale=alt.Scale(domain=[0, 24], nice=False, reverse=True),
                axis=alt.Axis(values=[0, 6, 12, 18, 24], grid=False),
            ),
            alt.Y2("next"),
            alt.Color("change:Q", title=title, scale=scale),
            tooltip=tooltips(day="Day", hour="Hour", change=title),
        )
    )
    blanks = (
        "Each interval is drawn only in the hour in which it starts."
        if study.is_weighted or study.coverage["interval_minutes"] > 60
        else "Blank hours are infeasible or not cleared."
    )
    return [
        figure(
            f"Change in emissions by day and hour, {year}",
            cells,
            f"Blue is less than in the standard market, and light grey the same. {blanks}",
            height=240,
            rows=list(rows),
        )
        for year, rows in groupby(days, lambda row: row["day"].year)
    ]


def histograms(study: StoredStudy, market: str) -> Row:
    where = "WHERE study = $study AND market = $market"
    bins = study.rows(
        f"SELECT * EXCLUDE (study, market) FROM analytics.change_distribution {where} ORDER BY ALL",
        market=market,
    )
    spreads = study.rows(f"FROM analytics.change_quantiles {where}", market=market)
    spread_of = {row["metric"]: row for row in spreads}
    figures = []
    for metric, (title, unit) in _METRICS.items():
        low, median, high = (number(spread_of[metric][q], 1) for q in ("p05", "median", "p95"))
        figures.append(
            figure(
                title,
                _histogram(unit, study, MARKET_COLOURS[market]),
                f"Median {median} {unit}; nine in ten between {low} and {high}.",
                height=190,
                rows=_of_metric(bins, metric),
            )
        )
    return Row(figures)


def _of_metric(bins: Rows, metric: str) -> Rows:
    return [row for row in bins if row["metric"] == metric]


def _histogram(unit: str, study: StoredStudy, colour: str) -> alt.Chart:
    interval = study.usual_interval
    height, noun = ("hours", "hour") if study.is_weighted else ("intervals", interval)
    bars: alt.Chart = (
        chart()
        .mark_rect(color=colour, stroke="white", strokeWidth=0.5)
        .encode(
            alt.X(
                "bin_start:Q",
                title=f"Change per {interval} ({unit})",
                scale=alt.Scale(zero=True),
                axis=alt.Axis(grid=False, labelExpr=_THOUSANDS_AS_K),
            ),
            alt.X2("bin_end"),
            alt.Y(f"{height}:Q", title=f"{noun.capitalize()}s", axis=alt.Axis(tickMinStep=1)),
            alt.Y2(datum=0),
            tooltip=tooltips(
                bin_start=f"From ({unit})",
                bin_end=f"To ({unit})",
                intervals="Count",
                share_pct="Share (%)",
            ),
        )
    )
    return bars
