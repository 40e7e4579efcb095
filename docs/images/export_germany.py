"""Draw the charts of docs/germany.md again, after the three commands at the top of that page.

Usage: .venv/bin/python docs/images/export_germany.py [WAREHOUSE]
"""

import sys
from pathlib import Path

import altair as alt
import vl_convert

from carbonclear.files import DEFAULT_WAREHOUSE
from carbonclear.reporting.charts import BLUE, ORANGE, chart, figure
from carbonclear.reporting.page import Figure, with_currency
from carbonclear.reporting.study.backtest_charts import duration_curve, over_time
from carbonclear.reporting.study.explanation import explanation_section
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.draft import open_up_to_date

STUDY, SWEEP = "germany-2018", "germany-2018-sweep"


def tax_figure(warehouse: Warehouse) -> Figure:
    taxes = warehouse.rows(
        "SELECT DISTINCT carbon_tax AS tax, abs(emissions_change_pct) AS saving "
        "FROM analytics.sweep_members WHERE sweep = $sweep AND market = 'carbon_tax'",
        sweep=SWEEP,
    )
    bids = warehouse.rows(
        "SELECT equivalent_tax AS tax, -emissions_change_pct AS saving "
        "FROM analytics.sweep_equivalent_tax WHERE sweep = $sweep",
        sweep=SWEEP,
    )
    x = alt.X("tax:Q", title="Added to the carbon price of 2018 ($/t)")
    y = alt.Y("saving:Q", title="Fall in emissions (%)")
    drawing = alt.layer(
        chart().mark_line(point={"color": ORANGE}, color=ORANGE).encode(x, y),
        chart("bids").mark_point(shape="diamond", size=140, strokeWidth=2).encode(x, y),
        chart("bids")
        .mark_text(text="The bids save this much", color=BLUE, align="left", dx=12, dy=8)
        .encode(x, y),
    )
    return figure("", drawing, rows=[{"tax": 0, "saving": 0}, *taxes], bids=bids)


with open_up_to_date(Path(sys.argv[1]) if sys.argv[1:] else DEFAULT_WAREHOUSE) as warehouse:
    pairs = warehouse.frame(
        "FROM analytics.backtest_intervals WHERE study = $study ORDER BY interval_start",
        study=STUDY,
    )
    explained = explanation_section(StoredStudy(warehouse, STUDY))
    figures = {
        "price": (over_time(pairs.filter(quantity="price")), "Price, daily means"),
        "coal": (over_time(pairs.filter(quantity="Hard coal")), "Hard coal, daily means"),
        "duration": (
            duration_curve(pairs.filter(pairs["iso_week"] % 2 == 0)),
            "Price duration curve, even weeks",
        ),
        "bidding": (
            [part for part in explained.parts if isinstance(part, Figure)][-1],
            "Claimed and real saving, by the share of load that bids",
        ),
        "tax": (tax_figure(warehouse), "What a higher carbon price saves"),
    }

for name, (drawn, text) in figures.items():
    title = {"text": f"{text}: Germany, 2018", "anchor": "start", "fontSize": 15, "offset": 10}
    spec = with_currency(drawn, "EUR").spec | {"width": 860, "padding": 14, "title": title}
    png = vl_convert.vegalite_to_png(spec, scale=1.5)
    Path(__file__).with_name(f"germany-{name}.png").write_bytes(png)
