"""Whole days: when power is used, and what stores do."""

import altair as alt

from carbonclear.reporting.charts import Rows, chart, figure, market_colour, tooltips
from carbonclear.reporting.page import Figure, Heading, Part, Row, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, market_order, number

_STORES_SHOWN = 12


def whole_days_section(study: StoredStudy) -> Section | None:
    if not any(study.extensions[f"has_{link}"] for link in ("stores", "daily_energy", "ramps")):
        return None
    parts: list[Part] = [Heading("When power is used"), _demand(study)]
    if study.extensions["has_stores"]:
        parts += [Heading("Stores"), *_stores(study)]
    return Section("Shifting and storage", parts)


def _demand(study: StoredStudy) -> Row:
    rows = study.rows("FROM analytics.demand_by_hour WHERE study = $study ORDER BY ALL")
    kinds = {True: "Consumers with a carbon cost", False: "Consumers without one"}
    return Row(
        [
            _mean_day(study, title, own, "mean_demand_mw", "Mean demand (MW)")
            for bids, title in kinds.items()
            if (own := [row for row in rows if row["bids_carbon_cost"] == bids])
        ]
    )


def _stores(study: StoredStudy) -> list[Part]:
    earnings = study.rows(
        """
        SELECT storage_id, market, sum(COLUMNS(* EXCLUDE (study, year, market, storage_id)))
        FROM analytics.storage_earnings WHERE study = $study GROUP BY ALL
        """
    )
    names = [row["storage_id"] for row in sorted(earnings, key=lambda row: -row["profit_usd"])]
    shown = list(dict.fromkeys(names))[:_STORES_SHOWN]
    table = [
        {
            "Store": name,
            "Market": market_name(row["market"]),
            "Discharged, MWh": number(row["discharged_mwh"]),
            "Cycles": number(row["cycles"], 1),
            "Carbon carried, t": number(row["carried_t"]),
            "Profit, $": number(row["profit_usd"]),
        }
        for name in shown
        for row in sorted(earnings, key=lambda row: market_order(row["market"]))
        if row["storage_id"] == name
    ]
    day = study.rows(
        """
        SELECT market, hour_of_day, sum(mean_level_mwh) AS level, sum(mean_stored_t) AS carbon
        FROM analytics.storage_by_hour WHERE study = $study GROUP BY ALL ORDER BY ALL
        """
    )
    more = " These earn most." if len(set(names)) > len(shown) else ""
    return [
        Table.of(
            table, "Over all cleared days. A store passes on the carbon that charged it." + more
        ),
        Row(
            [
                _mean_day(study, "Energy in all stores", day, "level", "Mean level (MWh)"),
                _mean_day(study, "Carbon in all stores", day, "carbon", "Mean carbon (t)"),
            ]
        ),
    ]


def _mean_day(study: StoredStudy, title: str, rows: Rows, column: str, axis: str) -> Figure:
    lines = (
        chart()
        .mark_line(point=alt.OverlayMarkDef(size=14))
        .encode(
            alt.X("hour:Q", title="Hour of the day", scale=alt.Scale(nice=False)),
            alt.Y("value:Q", title=axis, scale=alt.Scale(zero=column != "mean_demand_mw")),
            market_colour(study.markets),
            tooltip=tooltips(market="Market", hour="Hour", value=axis),
        )
    )
    points = [
        {"market": market_name(row["market"]), "hour": row["hour_of_day"], "value": row[column]}
        for row in rows
    ]
    return figure(title, lines, height=220, rows=points)
