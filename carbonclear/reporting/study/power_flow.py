"""Losses on lines over time and on the map, the parts of prices, and voltages with AC flow."""

import altair as alt

from carbonclear.reporting.charts import (
    BLUE,
    GREY,
    PALE,
    Rows,
    chart,
    figure,
    tooltips,
)
from carbonclear.reporting.page import Figure, Note, Part, Row, Section, Table
from carbonclear.reporting.study.changes import rate_over_time
from carbonclear.reporting.study.maps import BETWEEN_ENDS, Places, branch_ends, bus_places
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, market_order, number
from carbonclear.warehouse.power_flow import power_flow_warnings

_LOSS = "Mean losses (MW)"
_LOSS_PRICE = "Loss part of the price ($/MWh)"
_MOST_BUSES_DRAWN = 150
_RELAXATION = (
    "This study solves a convex relaxation of AC power flow, not AC power flow itself. Its welfare "
    "is an upper bound, and on a meshed grid its voltages need not be physical even with no gap."
)


def power_flow_section(study: StoredStudy) -> Section | None:
    if not study.rows("FROM results.relaxations WHERE study = $study LIMIT 1"):
        return None
    markets = study.rows("FROM analytics.loss_summary WHERE study = $study")
    markets.sort(key=lambda row: market_order(row["market"]))
    is_ac = markets[0]["power_flow"] == "ac"
    parts: list[Part] = [Note(_RELAXATION)] if is_ac else []
    parts += [
        "Each consumer is assigned a share of the lost power, and its carbon, by its baseline "
        "demand. Prices charge for the losses of one more MW, which leaves the network a surplus.",
        _totals(study, markets, is_ac),
        *(
            Note(f"Warning: {found.describe()}", "warning")
            for found in power_flow_warnings(study.warehouse, study.name)
        ),
    ]
    if not study.is_snapshot:
        parts.append(rate_over_time(study, "losses_mwh", "losses", "MW"))
    if branches := study.rows("FROM inputs.branches WHERE study = $study ORDER BY position"):
        places, _ = bus_places(study, branches)
        parts.append(Row([_map(study, market, places, branches) for market in study.markets[:2]]))
    if is_ac:
        parts.append(_voltages(study))
    return Section("Losses and voltages" if is_ac else "Losses on lines", parts)


def _totals(study: StoredStudy, markets: Rows, is_ac: bool) -> Table:
    def total(view: str, amount: str) -> dict[str, float]:
        rows = study.rows(
            f"SELECT market, sum({amount}) AS total FROM analytics.{view} "
            "JOIN analytics.interval_totals USING (study, market, interval_start) "
            "WHERE study = $study AND is_comparable GROUP BY ALL"
        )
        return {row["market"]: row["total"] for row in rows}

    tonnes = total("consumer_emissions", "losses_t")
    surplus = total("loss_surplus", "loss_surplus_usd_per_h * duration_h")
    records = [
        {
            "Market": market_name(row["market"]),
            "Losses, MWh": number(row["losses_mwh"], 1),
            "Share of generation, %": number(100 * (row["lost_share"] or 0), 2),
            "Invented, MWh": number(row["invented_mwh"], 1),
            "Assigned for losses, t": number(tonnes.get(row["market"]), 1),
            "Loss surplus, $": number(surplus.get(row["market"], 0)),
        }
        | ({"Largest cone gap": number(row["largest_cone_gap"], 6)} if is_ac else {})
        for row in markets
    ]
    return Table.of(records, "Over all compared intervals. Losses include the invented ones.")


def _means(study: StoredStudy, market: str, table: str, key: str, column: str) -> dict[str, float]:
    rows = study.rows(
        f"SELECT {key} AS name, weighted_avg(own.{column}, duration_h) AS mean FROM {table} AS own "
        "JOIN analytics.interval_totals USING (study, market, interval_start) "
        "WHERE study = $study AND market = $market AND is_comparable GROUP BY ALL",
        market=market,
    )
    return {row["name"]: row["mean"] for row in rows}


def _map(study: StoredStudy, market: str, places: Places, branches: Rows) -> Figure:
    losses = _means(study, market, "results.branch_losses", "branch_id", "losses_mw")
    prices = _means(study, market, "results.price_parts", "bus_id", "loss_price")
    lines = (
        chart("lines")
        .mark_rule(color=GREY, strokeCap="round")
        .encode(
            alt.StrokeWidth("loss:Q", scale=alt.Scale(range=[0.4, 8], zero=True), legend=None),
            tooltip=tooltips(branch="Branch", loss=_LOSS),
            **BETWEEN_ENDS,
        )
    )
    buses = (
        chart("buses")
        .mark_circle(size=min(max(5000 / len(places), 12), 220), opacity=1)
        .encode(
            alt.Color("price:Q", title=_LOSS_PRICE, scale=alt.Scale(scheme="viridis")),
            longitude="x:Q",
            latitude="y:Q",
            tooltip=tooltips(bus="Bus", price=_LOSS_PRICE),
        )
    )
    return figure(
        f"Losses in the {market_name(market).lower()} market",
        alt.layer(lines, buses).project("identity", reflectY=True),
        "A branch is wider the more it loses. Where the loss part is negative, a generator earns "
        "less than the energy price." + study.averaging,
        height=360,
        lines=[
            {"branch": row["branch_id"], "loss": round(losses.get(row["branch_id"], 0), 2)}
            | branch_ends(places, row)
            for row in branches
        ],
        buses=[
            {"bus": bus, "x": x, "y": y, "price": round(prices[bus], 2)}
            for bus, (x, y) in places.items()
        ],
    )


def _voltages(study: StoredStudy) -> Figure:
    buses = study.rows(
        """
        SELECT
            bus_id AS bus, min_voltage_pu AS floor, max_voltage_pu AS ceiling,
            min(voltage_pu) AS low, max(voltage_pu) AS high,
            weighted_avg(voltage_pu, duration_h) AS mean
        FROM analytics.ac_bus_results
        JOIN analytics.interval_totals USING (study, market, interval_start)
        WHERE study = $study AND market = 'carbon_aware' AND is_comparable
        GROUP BY ALL ORDER BY mean, bus
        """
    )
    shown = buses[:_MOST_BUSES_DRAWN]
    by_bus = chart().encode(alt.X("bus:N", sort=None, title="Bus", axis=alt.Axis(ticks=False)))
    scale, title = alt.Scale(zero=False), "Voltage (per unit)"
    limits = by_bus.mark_bar(color=PALE, opacity=0.5).encode(
        alt.Y("floor:Q", scale=scale, title=title), alt.Y2("ceiling")
    )
    ranges = by_bus.mark_rule(color=BLUE).encode(alt.Y("low:Q"), alt.Y2("high"))
    means = by_bus.mark_circle(color=BLUE, opacity=1).encode(
        alt.Y("mean:Q"),
        tooltip=tooltips(bus="Bus", low="Lowest", mean="Mean", high="Highest"),
    )
    caption = "Each bus's mean and range, over its limits in grey."
    if len(shown) < len(buses):
        caption += f" These are the {len(shown)} lowest of {len(buses):,} buses."
    heading = "Voltages of the relaxation in the carbon-aware market"
    return figure(heading, limits + ranges + means, caption, rows=shown)
