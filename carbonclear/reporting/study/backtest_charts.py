"""The back-test's charts. `pairs` are rows of `analytics.backtest_intervals`, in order of time."""

import altair as alt
import numpy as np
import polars as pl

from carbonclear.reporting.charts import BLUE, INK, Rows, chart, figure, tooltips
from carbonclear.reporting.page import Figure

_SIDES = ("observed", "modelled")
_UNITS = {"price": "$/MWh", "emissions": "t/h"}
_COLOUR = alt.Color(
    "side:N",
    title=None,
    scale=alt.Scale(domain=[side.capitalize() for side in _SIDES], range=[INK, BLUE]),
)
_MOST_POINTS = 400
_CURVE_POINTS = 201
_COARSER = {"1d": "Daily means.", "1w": "Weekly means.", "1mo": "Monthly means."}


def unit_of(quantity: str) -> str:
    """That of its value in one period."""
    return _UNITS.get(quantity, "MW")


def fuel_totals(scores: Rows, caption: str = "") -> Figure | None:
    """From rows of `analytics.backtest`. None if no fuel is observed."""
    fuels = [row for row in scores if row["quantity"] not in _UNITS]
    if not fuels:
        return None
    largest = max(abs(row[side]) for row in fuels for side in _SIDES)
    unit, size = ("TWh", 1e6) if largest > 1e7 else ("GWh", 1e3) if largest > 1e4 else ("MWh", 1)
    rows = [
        {"fuel": row["quantity"], "side": side.capitalize(), "energy": row[side] / size}
        for row in fuels
        for side in _SIDES
    ]
    bars = (
        chart()
        .mark_bar()
        .encode(
            alt.X("energy:Q", title=unit),
            alt.Y("fuel:N", title=None, sort=None, axis=alt.Axis(labelOverlap=False)),
            alt.YOffset("side:N", sort=None),
            _COLOUR,
            tooltip=tooltips(fuel="Fuel", side="Series", energy=f"Generation ({unit})"),
        )
    )
    return figure("Observed and modelled generation", bars, caption, rows=rows)


def duration_curve(pairs: pl.DataFrame, caption: str = "") -> Figure | None:
    """Each side's prices in falling order. None if no price is observed."""
    prices, rows = pairs.filter(quantity="price"), []
    if prices.is_empty():
        return None
    shares = np.linspace(0, 100, _CURVE_POINTS)
    for side in _SIDES:
        falling = prices.sort(side, descending=True)
        hours = falling["duration_h"].to_numpy().cumsum()
        at = np.searchsorted(100 * hours / hours[-1], shares - 1e-9)
        rows += [
            {"share": float(share), "side": side.capitalize(), "price": price}
            for share, price in zip(shares, falling[side].gather(at), strict=True)
        ]
    lines = (
        chart()
        .mark_line(interpolate="step-before")
        .encode(
            alt.X("share:Q", title="Hours with at least this price (%)"),
            alt.Y("price:Q", title="$/MWh"),
            _COLOUR,
            tooltip=tooltips(side="Series", share="Hours (%)", price="Price ($/MWh)"),
        )
    )
    return figure("Price duration curve", lines, caption, rows=rows)


def over_time(pairs: pl.DataFrame, caption: str = "") -> Figure:
    """One quantity. A long study shows means over days, weeks or months."""
    quantity, hours = pairs["quantity"][0], pl.col("duration_h")
    means, grain = pairs.select(*_SIDES, time="local_start"), ""
    for every, words in _COARSER.items():
        if len(means) > _MOST_POINTS:
            time = pl.col("local_start").dt.truncate(every).alias("time")
            means = pairs.group_by(time, maintain_order=True).agg(
                (pl.col(_SIDES) * hours).sum() / hours.sum()
            )
            grain = words
    # A line stops at a gap. Months differ in length, and the clocks change.
    step = pl.col("time").diff()
    means = means.with_columns(
        pl.col("time").dt.strftime("%Y-%m-%dT%H:%MZ"),
        run=(step > step.median() * 1.5).fill_null(False).cum_sum(),
    )
    rows = [
        {"time": time, "run": run, "side": side.capitalize(), "value": value}
        for side in _SIDES
        for time, run, value in means["time", "run", side].rows()
    ]
    unit = unit_of(quantity)
    lines = (
        chart()
        .mark_line(strokeWidth=1.4, point=bool(means["run"].is_unique().any()))
        .encode(
            alt.X("time:T", title=None, scale=alt.Scale(type="utc")),
            alt.Y("value:Q", title=unit),
            _COLOUR,
            alt.Detail("run:N"),
            tooltip=tooltips(side="Series", value=f"Mean ({unit})"),
        )
    )
    caption = f"{grain} {caption}".strip()
    name = quantity.capitalize() if quantity in _UNITS else quantity
    return figure(f"{name}, observed and modelled", lines, caption, height=200, rows=rows)
