"""Load that is not served, and power that is lost in links."""

import altair as alt

from carbonclear.reporting.charts import chart, figure, market_colour, tooltips
from carbonclear.reporting.page import Figure, Note, Part, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number, percent
from carbonclear.warehouse.windows import lost_load_warning

_ROWS_SHOWN = 10


def lost_load_section(study: StoredStudy) -> Section | None:
    warnings = lost_load_warning(study.warehouse, study.name)
    if not warnings:
        return None
    buses = study.rows(
        "SELECT bus_id AS name, market, sum(lost_load_mwh) AS mwh FROM analytics.lost_load "
        "WHERE study = $study GROUP BY ALL ORDER BY mwh DESC, name"
    )
    mwh = {(row["name"], row["market"]): row["mwh"] for row in buses}
    names = list(dict.fromkeys(row["name"] for row in buses))
    table = Table(
        ["Bus", *map(market_name, study.markets)],
        [
            [name, *(number(mwh.get((name, market), 0), 1) for market in study.markets)]
            for name in names[:_ROWS_SHOWN]
        ],
        "MWh not served over all cleared days." + _of_how_many(len(names), "buses"),
    )
    parts: list[Part] = [Note(f"Warning: {found.describe()}", "warning") for found in warnings]
    return Section("Lost load", [*parts, table, *([] if study.is_snapshot else [_by_day(study)])])


def losses_section(study: StoredStudy) -> Section | None:
    links = study.rows(
        """
        SELECT branch_id, efficiency, market, sum(losses_mwh) AS mwh FROM analytics.link_losses
        WHERE study = $study AND efficiency <> 1 GROUP BY ALL ORDER BY abs(mwh) DESC, branch_id
        """
    )
    if not links:
        return None
    mwh = {(row["branch_id"], row["market"]): row["mwh"] for row in links}
    efficiencies = {row["branch_id"]: row["efficiency"] for row in links}
    rows = [
        [
            name,
            percent(100 * (1 - efficiency), signed=False),
            *(number(mwh.get((name, market)), 1) for market in study.markets),
        ]
        for name, efficiency in list(efficiencies.items())[:_ROWS_SHOWN]
    ]
    totals = [sum(row["mwh"] for row in links if row["market"] == m) for m in study.markets]
    parts: list[Part] = [
        "Consumers are assigned the lost power, and its carbon, by their baseline demand. "
        "The link's owner pays for it.",
        Table(
            ["Link", "Loses", *map(market_name, study.markets)],
            [*rows, ["All links", "", *(number(total, 1) for total in totals)]],
            "MWh lost over all cleared days." + _of_how_many(len(efficiencies), "links"),
        ),
    ]
    if any(row["mwh"] < 0 for row in links):
        parts.append(
            Note(
                "A link's efficiency applies from its first bus to its second, as in PyPSA. "
                "Flow the other way gains power, and shows as a negative loss.",
                "warning",
            )
        )
    return Section("Losses in links", parts)


def _of_how_many(count: int, things: str) -> str:
    return f" These lose most, of {count:,} {things}." if count > _ROWS_SHOWN else ""


def _by_day(study: StoredStudy) -> Figure:
    days = study.rows(
        """
        WITH days AS (
            SELECT market, day, sum(lost_load_mwh) AS mwh FROM analytics.lost_load
            WHERE study = $study GROUP BY ALL
        )
        FROM days
        SEMI JOIN (SELECT day FROM days GROUP BY day ORDER BY max(mwh) DESC, day LIMIT $most)
            USING (day)
        ORDER BY day, market
        """,
        most=_ROWS_SHOWN,
    )
    bars = (
        chart()
        .mark_bar()
        .encode(
            alt.X("mwh:Q", title="Lost load (MWh)"),
            alt.Y("day:N", title=None),
            alt.YOffset("market:N", sort=[market_name(market) for market in study.markets]),
            market_colour(study.markets),
            tooltip=tooltips(market="Market", day="Day", mwh="Lost load (MWh)"),
        )
    )
    points = [row | {"market": market_name(row["market"])} for row in days]
    height = 20 + 12 * len(study.markets) * len({row["day"] for row in days})
    return figure("The days with most lost load", bars, height=height, rows=points)
