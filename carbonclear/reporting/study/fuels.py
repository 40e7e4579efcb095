"""What each fuel generates over time, and what it earns."""

from collections import defaultdict
from datetime import datetime, timedelta

import altair as alt

from carbonclear.reporting.charts import Rows, chart, figure, market_colour, tooltips
from carbonclear.reporting.page import Figure, Heading, Part, Row, Section, Table
from carbonclear.reporting.study.fuel_colours import fuel_colours
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number

_FUELS_DRAWN = 9
_FUELS_LISTED = 15
_OTHER_FUELS = "All other fuels"
_NO_FUEL = "Not given"
_OF_STORES = " Stores' discharge is not generation."
_OF_INFLOW = " What their inflow yields is, under Inflow."
# The length of a bar, and the longest study in days that is drawn with it.
_PERIODS = {"hour": 7, "day": 92, "week": None}

# Mean MW by the start of a period, and then by fuel.
Generation = dict[datetime, dict[str, float]]


def fuels_section(study: StoredStudy) -> Section | None:
    days = (study.coverage["last_day"] - study.coverage["first_day"]).days + 1
    period = next(name for name, most in _PERIODS.items() if most is None or days <= most)
    if period == "hour" and study.is_weighted:  # a long interval would get one thin bar
        period = "day"
    # One query gives the periods and their totals, so that generators' results are read once.
    rows = study.rows(
        """
        SELECT
            market,
            fuel,
            date_trunc($period, local_start)::TIMESTAMP AS start,
            sum(generation_mwh) / sum(duration_h) AS mw,
            if(mw > min(smallest_served_mw), sum(earnings_usd) / sum(generation_mwh), NULL)
                AS earnings_usd_per_mwh
        FROM analytics.interval_fuels CROSS JOIN checks.tolerances
        WHERE study = $study AND market IN ('standard', 'carbon_aware')
        GROUP BY market, fuel, ROLLUP (start)
        ORDER BY start, mw DESC, fuel
        """,
        period=period,
    )
    totals = [row for row in rows if row["start"] is None]
    # The fuels that run, ordered by their larger output in the two markets.
    running = dict.fromkeys(r["fuel"] for r in totals if r["earnings_usd_per_mwh"] is not None)
    totals = [row for fuel in running for row in totals if row["fuel"] == fuel]
    if not totals:
        return None
    parts: list[Part] = []
    if not study.is_snapshot:
        fuels = [fuel or _NO_FUEL for fuel in running]
        parts += _over_time(study, [row for row in rows if row["start"]], period, fuels)
    parts += [
        _means(totals),
        _by_fuel(totals, "mw", "MW", 1, "Mean generation."),
        Heading("What the bids add to each fuel's earnings"),
        _earnings_table(totals),
    ]
    return Section("Fuels", parts)


def _means(totals: Rows) -> Figure:
    """Programs ask `Study.charts` for this one by its title."""
    markets = ["standard", "carbon_aware"]
    by_cell = {(row["fuel"], row["market"]): row["mw"] for row in totals}
    fuels = list(dict.fromkeys(row["fuel"] for row in totals))[:_FUELS_LISTED]
    rows = [
        {"fuel": fuel or _NO_FUEL, "market": market_name(market), "power": by_cell[fuel, market]}
        for fuel in fuels
        for market in markets
    ]
    names = alt.Axis(labelLimit=90, labelOverlap=False)
    bars = (
        chart()
        .mark_bar()
        .encode(
            alt.X("power:Q", title="Mean generation (MW)"),
            alt.Y("fuel:N", title=None, sort=None, axis=names),
            alt.YOffset("market:N", sort=None),
            market_colour(markets),
            tooltip=tooltips(fuel="Fuel", market="Market", power="Mean generation (MW)"),
        )
    )
    return figure("Generation by fuel", bars, height=30 + 12 * len(rows), rows=rows)


def _earnings_table(earnings: Rows) -> Table:
    caption = (
        "Payments for energy, with any contracts, per MWh generated. Costs and uplift are left "
        "out. Each market weights prices by its own generation, so a fuel that runs only when "
        "prices are high can earn more per MWh and less in all."
    )
    return _by_fuel(earnings, "earnings_usd_per_mwh", "$/MWh", 2, caption)


def _by_fuel(rows: Rows, column: str, unit: str, decimals: int, caption: str) -> Table:
    standard, aware = (
        {row["fuel"]: row[column] for row in rows if row["market"] == market}
        for market in ("standard", "carbon_aware")
    )
    cells = []
    for fuel in list(standard)[:_FUELS_LISTED]:
        before, after = standard[fuel], aware[fuel]
        change = None if before is None or after is None else after - before
        levels = [number(value, decimals) for value in (before, after)]
        cells.append([fuel or _NO_FUEL, *levels, number(change, decimals, signed=True)])
    if len(standard) > _FUELS_LISTED:
        caption += f" These are the {_FUELS_LISTED} largest of {len(standard)} fuels."
    return Table([unit, "Standard", "Carbon-aware", "Change"], cells, caption)


def _over_time(study: StoredStudy, periods: Rows, period: str, fuels: list[str]) -> list[Part]:
    drawn = fuels if len(fuels) <= _FUELS_DRAWN else [*fuels[: _FUELS_DRAWN - 1], _OTHER_FUELS]
    standard, aware = _generation(periods, drawn)
    difference = {
        start: {fuel: aware[start][fuel] - mw for fuel, mw in by_fuel.items()}
        for start, by_fuel in standard.items()
    }
    both = [_stacked(generation) for generation in (standard, aware)]
    ends = [row["high"] for rows in both for row in rows]
    bars = _bars(
        drawn, period, "Mean generation (MW)", alt.Scale(domain=[min(0, *ends), max(ends)])
    )
    figures: list[Figure] = [
        figure(f"Generation in the {name} market, {period} by {period}", bars, rows=rows)
        for name, rows in zip(("standard", "carbon-aware"), both, strict=True)
    ]
    change = figure(
        "The difference: carbon-aware less standard",
        _bars(drawn, period, "Change in generation (MW)", alt.Scale(zero=True)),
        "Fuels above zero generate more with the bids, and those below it less."
        + (_OF_STORES if study.extensions["has_stores"] else "")
        + (_OF_INFLOW if "Inflow" in fuels else ""),
        rows=_stacked(difference),
    )
    return [Row(figures), change]


def _generation(rows: Rows, drawn: list[str]) -> tuple[Generation, Generation]:
    """Of the standard and the carbon-aware market. Every period has every fuel, in one order."""
    markets: dict[str, Generation] = defaultdict(dict)
    for row in rows:
        by_fuel = markets[row["market"]].setdefault(row["start"], dict.fromkeys(drawn, 0.0))
        fuel = row["fuel"] or _NO_FUEL
        if fuel in by_fuel:
            by_fuel[fuel] += row["mw"]
        elif _OTHER_FUELS in by_fuel:
            by_fuel[_OTHER_FUELS] += row["mw"]
    return markets["standard"], markets["carbon_aware"]


def _stacked(generation: Generation) -> Rows:
    """Where each fuel's part of a bar ends. Positive parts stack upward and negative ones down."""
    rows = []
    for start, by_fuel in generation.items():
        above = below = 0.0
        for fuel, exact_mw in by_fuel.items():
            mw = round(exact_mw, 2)
            if mw >= 0:
                above += mw
            else:
                below += mw
            high = above if mw >= 0 else below
            rows.append({"start": f"{start:%Y-%m-%dT%H:%M}Z", "fuel": fuel, "mw": mw, "high": high})
    return rows


def _bars(fuels: list[str], period: str, axis: str, scale: alt.Scale) -> alt.Chart:
    """Bars, because an area would be drawn across days that are infeasible or not cleared."""
    length_ms = timedelta(**{f"{period}s": 1}) // timedelta(milliseconds=1)
    label = "%Y-%m-%d %H:%M" if period == "hour" else "%Y-%m-%d"
    bars: alt.Chart = (
        chart()
        .transform_calculate(
            end=f"time(datum.start) + {length_ms}",
            low="datum.high - datum.mw",
            label=f"utcFormat(datum.start, '{label}')",
        )
        # Bars overlap by a pixel, which closes the hairlines between them.
        .mark_rect(x2Offset=0.7, aria=False)
        .encode(
            alt.X("start:T", title=None, scale=alt.Scale(type="utc"), axis=alt.Axis(grid=False)),
            alt.X2("end"),
            alt.Y("low:Q", title=axis, scale=scale),
            alt.Y2("high"),
            alt.Color(
                "fuel:N",
                title=None,
                sort=None,
                scale=alt.Scale(range=fuel_colours(fuels)),
                legend=alt.Legend(columns=4, labelLimit=60),
            ),
            tooltip=tooltips(fuel="Fuel", label=f"The {period} from", mw=axis),
        )
    )
    return bars
