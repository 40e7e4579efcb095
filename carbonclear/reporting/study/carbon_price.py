"""The carbon price: what it is, and what generators pay at it in each market."""

import altair as alt

from carbonclear.reporting.charts import chart, figure, tooltips
from carbonclear.reporting.page import Figure, Part, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number

_PRICE = "Carbon price ($/t)"


def carbon_price_section(study: StoredStudy) -> Section | None:
    if not study.carbon_price:
        return None
    paid = [study.carbon_price[market] for market in study.markets]
    lowest, highest = (paid[0][f"{end}_carbon_price_usd_per_t"] for end in ("lowest", "highest"))
    price = " to ".join(dict.fromkeys(number(end, 2) for end in (lowest, highest)))
    on_top = "Consumers' bids and the tax" if "carbon_tax" in study.markets else "Consumers' bids"
    table = Table(
        ["", *map(market_name, study.markets)],
        [
            ["Emitted, t", *(number(row["emissions_t"], 1) for row in paid)],
            ["Allowance cost, $", *(number(row["allowance_cost_usd"]) for row in paid)],
        ],
        "Totals over the study. Allowance cost lowers generators' surplus, and is no part of "
        "generation cost.",
    )
    parts: list[Part] = [
        f"Generators pay {price} $/t in every market, the standard one too. {on_top} come on top, "
        "so every saving on this page is beyond what the carbon price already saves.",
        table,
    ]
    if highest > lowest:
        parts.append(_over_time(study))
    return Section("Carbon price", parts)


def _over_time(study: StoredStudy) -> Figure:
    rows = study.rows(
        """
        WITH prices AS (
            SELECT
                local_start, carbon_price_usd_per_t AS price, day,
                count(DISTINCT day) OVER () > 31 AS is_long
            FROM analytics.carbon_prices JOIN analytics.clock USING (study, market, interval_start)
            WHERE study = $study AND market = 'standard'
        )
        SELECT strftime(min(local_start), '%Y-%m-%dT%H:%MZ') AS time, avg(price) AS price
        FROM prices GROUP BY if(is_long, day, local_start) ORDER BY time
        """
    )
    line = (
        chart()
        .mark_line(interpolate="step-after")
        .encode(
            alt.X("time:T", title=None, scale=alt.Scale(type="utc")),
            alt.Y("price:Q", title="$/t"),
            tooltip=tooltips(price=_PRICE),
        )
    )
    return figure("Carbon price", line, height=180, rows=rows)
