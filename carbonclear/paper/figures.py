"""The charts that only the reproduction draws. The study report has the paper's other figures."""

import altair as alt

from carbonclear.paper.published import published
from carbonclear.paper.rts import Members, at_scale
from carbonclear.paper.three_bus import ThreeBus, by_bus
from carbonclear.reporting.charts import BLUE, VERMILION, chart, figure, tooltips
from carbonclear.reporting.page import Figure, Row

_BID = "Consumer 3's carbon cost ($/t)"
_OTHER_BIDS = [0, 15]
_THIRD_BIDS = range(26)
_CONSUMERS = ["Consumer 1", "Consumer 2", "Consumer 3"]
# Title, unit, and the series of each result that the panel shows.
_PANELS = (
    ("Generation", "MW", {"dispatch_mw": ["Generator 1", "Generator 2", "Generator 3"]}),
    ("Load", "MW", {"demand_mw": _CONSUMERS}),
    ("Emissions", "t", {"consumer_emissions_t": _CONSUMERS, "emissions_t": ["Total"]}),
    ("Consumer prices", "$/MWh", {"consumer_price": _CONSUMERS}),
)


def three_bus_figures(system: ThreeBus) -> list[Row]:
    """Our results as lines, their optimal ranges as bands, and the paper's table as dots."""
    solved = {bid: system.solve([*_OTHER_BIDS, bid]) for bid in _THIRD_BIDS}
    cases = [case for case in published()["three_bus"] if case["carbon_costs"][:2] == _OTHER_BIDS]
    figures = []
    for title, unit, quantities in _PANELS:
        ours = [
            {"bid": bid, "series": name, "value": value, "low": low, "high": high}
            for bid, (clearing, ranges) in solved.items()
            for quantity, names in quantities.items()
            for name, value, (low, high) in zip(
                names,
                by_bus(getattr(clearing, quantity)),
                by_bus(getattr(ranges, quantity)),
                strict=True,
            )
        ]
        paper = [
            {"bid": case["carbon_costs"][2], "series": name, "value": value}
            for case in cases
            for quantity, names in quantities.items()
            for name, value in zip(names, by_bus(case[quantity]), strict=True)
        ]
        figures.append(figure(title, _panel(title, unit), height=200, rows=ours, paper=paper))
    return [Row(figures[:2]), Row(figures[2:])]


def scaling_figure(members: Members) -> Figure:
    cases = published()["scaling"]
    scales = [float(case["carbon_cost_scale"]) for case in cases]
    draws = [
        {"scale": scale, "value": m["emissions_t_per_h"], "seed": m["seed"], "series": "Our draws"}
        for scale in scales
        for m in at_scale(members, scale)
    ]
    paper = [
        {"scale": scale, "value": float(case["emissions_t_per_h"]), "series": "The paper"}
        for scale, case in zip(scales, cases, strict=True)
    ]
    emissions = "Emissions (t/h)"
    position = (
        alt.X(
            "scale:Q",
            title="Factor on all carbon costs",
            scale=alt.Scale(zero=False, nice=False, padding=30),
            axis=alt.Axis(values=scales, grid=False),
        ),
        alt.Y("value:Q", title=emissions, scale=alt.Scale(zero=False)),
        alt.Color("series:N", title=None, scale=alt.Scale(range=[BLUE, VERMILION])),
    )
    ticks = chart().mark_tick(orient="horizontal", size=34, opacity=0.35)
    line = chart("paper").mark_line(point=alt.OverlayMarkDef(size=70))
    return figure(
        "Emissions as carbon costs are scaled up",
        ticks.encode(*position, tooltip=tooltips(seed="Seed", value=emissions))
        + line.encode(*position, tooltip=tooltips(value=emissions)),
        rows=draws,
        paper=paper,
    )


def _panel(title: str, unit: str) -> alt.LayerChart:
    bid = alt.X("bid:Q", title=_BID)
    value = alt.Y("value:Q", title=f"{title} ({unit})")
    colour = alt.Color("series:N", title=None, legend=alt.Legend(columns=3))
    ours = tooltips(
        series="Ours",
        bid=_BID,
        value=f"Value ({unit})",
        low=f"Lowest optimum ({unit})",
        high=f"Highest optimum ({unit})",
    )
    paper = tooltips(series="The paper's", bid=_BID, value=f"Value ({unit})")
    return alt.LayerChart(
        layer=[
            chart()
            .mark_rule(opacity=0.22, strokeWidth=7)
            .encode(bid, alt.Y("low:Q"), alt.Y2("high"), colour, tooltip=ours),
            chart().mark_line(strokeWidth=2).encode(bid, value, colour, tooltip=ours),
            chart("paper")
            .mark_circle(size=60, opacity=1)
            .encode(bid, value, colour, tooltip=paper),
        ]
    )
