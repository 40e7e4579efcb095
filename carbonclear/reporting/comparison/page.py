"""The page that sets studies side by side."""

import altair as alt
import polars as pl

from carbonclear.reporting.charts import chart, figure, market_colour, tooltips
from carbonclear.reporting.comparison.figures import (
    ALLOWANCE_TITLES,
    SAVING_TITLES,
    TITLES,
    Comparison,
)
from carbonclear.reporting.page import Figure, Note, Part, Row, Section, Table, render_page
from carbonclear.reporting.savings import WELFARE_BASIS
from carbonclear.reporting.words import market_name, number, percent

_FUELS_SHOWN = 10
_PARTICIPANTS_SHOWN = 5
_CHARTED = ("emissions_t_per_h", "generation_cost_usd_per_h", "demand_mwh_per_h", "consumer_price")


def render_comparison(found: Comparison) -> str:
    differences = [[name, *values] for name, values in found.differences.items()]
    charts = [_bars(found, column) for column in _CHARTED]
    sections = [
        Section(
            "What differs",
            [
                Table(["", *found.studies], differences)
                if differences
                else "No setting or input does."
            ],
        ),
        Section(
            "Real savings",
            [
                f"Each study against its own standard market. {found.saving_terms}",
                savings_table(found),
            ],
        ),
        Section(
            "Emissions, cost, demand and prices",
            [
                Row(charts[:2]),
                Row(charts[2:]),
                *(figures_table(found, m) for m in found.markets),
                WELFARE_BASIS,
            ],
        ),
        Section("Fuels", [_fuels(found)]),
        Section("Who gains", [_gains(found, other) for other in found.studies[1:]]),
    ]
    opening: list[Part] = [
        found.coverage,
        *(Note(caution, "warning") for caution in found.cautions),
    ]
    return render_page(
        "Comparison",
        " and ".join(found.studies),
        _headline(found),
        opening,
        sections,
        found.currency,
    )


def figures_table(found: Comparison, market: str) -> Table:
    titles = TITLES | {c: title for c, title in ALLOWANCE_TITLES.items() if c in found.figures}
    return Table([market_name(market), *found.studies], _rows(found, market, titles))


def savings_table(found: Comparison) -> Table:
    titles = dict(SAVING_TITLES)
    if not found.stores_keep_carbon:
        del titles["left_in_stores_t_per_h"]
    return Table(["What the bids save", *found.studies], _rows(found, "carbon_aware", titles))


def _rows(found: Comparison, market: str, titles: dict[str, str]) -> list[list[str]]:
    return [
        [title, *(number(v, 0 if "$/h" in title else 1) for v in found.by_study(market, column))]
        for column, title in titles.items()
    ]


def _headline(found: Comparison) -> str:
    first, *others = found.by_study("carbon_aware", "emissions_t_per_h")
    changes = ", ".join(
        f"{percent(100 * (tonnes / first - 1)) if first and tonnes else number(tonnes) + ' t/h'} "
        f"in '{study}'"
        for study, tonnes in zip(found.studies[1:], others, strict=True)
    )
    return f"Against '{found.studies[0]}', the carbon-aware market's emissions are {changes}."


def _bars(found: Comparison, column: str) -> Figure:
    name, unit = TITLES[column].split(", ")
    rows = [
        {"study": study, "market": market_name(market), "value": value}
        for study, market, value in found.figures["study", "market", column].rows()
    ]
    bars = (
        chart()
        .mark_bar()
        .encode(
            alt.X("value:Q", title=unit),
            alt.Y("study:N", title=None, sort=None, axis=alt.Axis(labelLimit=100)),
            alt.YOffset("market:N", sort=None),
            market_colour(found.markets),
            tooltip=tooltips(study="Study", market="Market", value=f"{name} ({unit})"),
        )
    )
    return figure(name, bars, height=30 + 18 * len(rows), rows=rows)


def _fuels(found: Comparison) -> Table:
    fuels = list(dict.fromkeys(row["fuel"] for row in found.fuels))[:_FUELS_SHOWN]
    rows = [
        [fuel, *(number(v, 1) for v in found.by_study("carbon_aware", f"from_{fuel}_mwh_per_h"))]
        for fuel in fuels
    ]
    return Table(["MWh/h", *found.studies], rows, "The largest, in the carbon-aware market.")


def _gains(found: Comparison, other: str) -> Table:
    before, after = (
        found.surpluses.filter(study=study, market="carbon_aware")
        for study in (found.studies[0], other)
    )
    both = before.join(after, ["role", "participant_id"], "full", coalesce=True).fill_null(0)
    change = both.select(
        "role", "participant_id", change=pl.col("usd_per_h_right") - pl.col("usd_per_h")
    )
    ranked = (
        change.filter(pl.col("change").abs() >= 0.5)
        .sort("change", "participant_id", descending=True)
        .rows()
    )
    shown = dict.fromkeys([*ranked[:_PARTICIPANTS_SHOWN], *ranked[-_PARTICIPANTS_SHOWN:]])
    return Table(
        [other, "Change in surplus, $/h"],
        [[f"{role} {name}", number(gain, signed=True)] for role, name, gain in shown],
        f"Who gains and loses most against '{found.studies[0]}', in the carbon-aware market."
        if shown
        else "No one's surplus changes.",
    )
