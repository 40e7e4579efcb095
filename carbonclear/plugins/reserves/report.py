"""The report's section on reserves: prices, shortages, and who holds them."""

import altair as alt

from carbonclear.discovery import Plugin
from carbonclear.reporting.charts import Rows, chart, figure, market_colour, tooltips
from carbonclear.reporting.page import Figure, Note, Part, Row, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, market_order, number

_HELD = "Mean reserve held (MW)"


def section(plugin: Plugin, study: StoredStudy) -> Section:
    products = study.rows("FROM analytics.reserve_summary WHERE study = $study")
    products.sort(key=lambda row: (row["product_id"], market_order(row["market"])))
    parts: list[Part] = [
        "Generators keep room to raise or lower their output, and are paid each product's price "
        "for it. Consumers pay that by their energy. Both are part of the payments under "
        "“Who pays and who gains”."
    ]
    if not any(round(row["mean_reserve_price"] or 0, 2) for row in products):
        parts.append("Every mean price is zero: one more MW of reserve would cost nothing.")
    for market in study.markets:
        if short := [row for row in products if row["market"] == market and row["short_intervals"]]:
            parts.append(_shortage(market, short))
    table = [
        {
            "Product": row["product_id"],
            "Direction": row["direction"],
            "Market": market_name(row["market"]),
            "Mean requirement, MW": number(row["mean_required_mw"], 1),
            "Mean price, $/MWh": number(row["mean_reserve_price"], 2),
            "Paid, $": number(row["payment_usd"]),
            "Intervals short": number(row["short_intervals"]),
            "Shortage, MWh": number(row["shortage_mwh"], 1),
        }
        for row in products
    ]
    parts.append(
        Table.of(table, "Over all compared intervals. Prices are weighted by requirement.")
    )
    if holders := _holders(study):
        parts.append(Row(holders))
    return Section("Reserves", parts)


def _shortage(market: str, products: Rows) -> Note:
    mwh, usd = (sum(row[key] for row in products) for key in ("shortage_mwh", "shortage_cost_usd"))
    return Note(
        f"The {market_name(market).lower()} market is short of {number(mwh, 1)} MWh of reserve, "
        f"which lowers its welfare by ${number(usd)}.",
        "warning",
    )


def _holders(study: StoredStudy) -> list[Figure]:
    held = study.rows(
        """
        SELECT direction, coalesce(fuel, 'Unknown') AS fuel, market,
            sum(reserve_mw * duration_h) AS mwh
        FROM results.reserves
        JOIN inputs.reserve_products USING (study, product_id)
        JOIN inputs.generators USING (study, generator_id)
        JOIN analytics.interval_totals USING (study, market, interval_start)
        WHERE study = $study AND is_comparable
        GROUP BY ALL ORDER BY ALL
        """
    )
    bars = (
        chart()
        .mark_bar()
        .encode(
            alt.X("held:Q", title=_HELD),
            alt.Y("fuel:N", title=None),
            alt.YOffset("market:N", sort=[market_name(market) for market in study.markets]),
            market_colour(study.markets),
            tooltip=tooltips(fuel="Fuel", market="Market", held=_HELD),
        )
    )
    caption = "Where a product's price is zero, other units could hold it as well."
    return [
        figure(
            f"{direction.capitalize()}ward reserve by fuel", bars, caption, height=220, rows=rows
        )
        for direction in ("up", "down")
        if (
            rows := [
                {
                    "fuel": row["fuel"],
                    "market": market_name(row["market"]),
                    "held": row["mwh"] / study.overall[row["market"]]["hours"],
                }
                for row in held
                if row["direction"] == direction
            ]
        )
    ]
