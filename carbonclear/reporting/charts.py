"""What all charts share: colours, type, and the way data reaches them.

Users' text enters a chart only as values in its data. Vega reads field names, titles and domains
as expressions in places, so those are always our own words.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import altair as alt

from carbonclear.reporting.page import Figure
from carbonclear.reporting.words import market_name, market_order

Rows = Sequence[Mapping[str, Any]]

# Okabe and Ito's palette, which stays distinct under every common colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PURPLE = "#56b4e9", "#cc79a7"
INK, GREY, PALE = "#1b2733", "#66727f", "#c5ccd3"
MARKET_COLOURS = {"standard": GREY, "carbon_aware": BLUE, "carbon_tax": ORANGE}
# Falls are blue and rises vermilion, through a light grey that shows on a white page.
FALL_TO_RISE = ["#053c63", "#3f95c9", "#edf0f2", "#ee9a5d", "#8f3200"]

_SIGNIFICANT_DIGITS = 6
_LABELS = {"labelColor": GREY, "titleColor": INK, "labelFontSize": 11, "titleFontSize": 12}
_STYLE = {
    "font": "system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif",
    "view": {"stroke": None},
    "axis": _LABELS
    | {
        "titleFontWeight": 500,
        "titlePadding": 8,
        "gridColor": "#e9edf0",
        "domainColor": PALE,
        "tickColor": PALE,
        "labelOverlap": True,
        "labelSeparation": 6,
    },
    "axisQuantitative": {"tickCount": 5},
    "legend": _LABELS
    | {
        "orient": "top",
        "titleFontWeight": 500,
        "titleLimit": 300,
        "gradientLength": 220,
        "gradientThickness": 9,
        "offset": 10,
        "symbolOpacity": 1,
    },
    "mark": {"color": BLUE},
    "range": {"category": [BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, GREY]},
}


def chart(data: str = "rows") -> alt.Chart:
    """A chart of the rows that `figure` is given under this name."""
    return alt.Chart(alt.NamedData(data))


def figure(
    title: str,
    drawing: alt.Chart | alt.LayerChart | alt.FacetChart,
    caption: str = "",
    *,
    height: int = 260,
    **data: Rows,
) -> Figure:
    """A chart that fills the width it is given: `figure("Title", chart().mark_bar(), rows=rows)`.

    The rows bypass Altair, which would copy and validate every value. Facets cannot follow the
    page's width, so put several figures in a `Row` instead.
    """
    spec = drawing.to_dict(validate=False) | {
        "width": "container",
        "height": height,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "description": title,
        "config": _STYLE,
        "datasets": {name: _plain(rows) for name, rows in data.items()},
    }
    return Figure(title, spec, caption)


def market_colour(markets: Iterable[str], field: str = "market") -> alt.Color:
    """Each market's own colour, for a field that holds `words.market_name` of the market."""
    ordered = sorted(set(markets), key=market_order)
    return alt.Color(
        f"{field}:N",
        title=None,
        scale=alt.Scale(
            domain=[market_name(market) for market in ordered],
            range=[MARKET_COLOURS[market] for market in ordered],
        ),
    )


def change_scale(changes: Iterable[float | None]) -> alt.Scale:
    """Colours for falls and rises, equally strong at equal distances from zero."""
    reach = max((abs(change) for change in changes if change), default=0.0)
    reach = max(reach, 0.01)  # solver noise must not look like a change
    return alt.Scale(
        domain=[-reach, -reach / 2, 0, reach / 2, reach], range=FALL_TO_RISE, interpolate="lab"
    )


def tooltips(**titles: str) -> list[alt.Tooltip]:
    """Tooltips by field. A title that ends in a unit in brackets marks a number."""
    return [
        alt.Tooltip(f"{field}:Q", title=title, format=",.4~f" if "t/MWh" in title else ",.2~f")
        if title.endswith(")")
        else alt.Tooltip(f"{field}:N", title=title)
        for field, title in titles.items()
    ]


def _plain(value: Any) -> Any:
    """The value as short, valid JSON."""
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return round(value, 2) if abs(value) >= 1e4 else float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
    if isinstance(value, Mapping):
        return {name: _plain(cell) for name, cell in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(cell) for cell in value]
    return value.isoformat() if isinstance(value, date) else value
