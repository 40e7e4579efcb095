"""What clearing the study again has shown: causes, extensions, and the share of load that bids."""

import altair as alt

from carbonclear.reporting.charts import BLUE, ORANGE, chart, figure, tooltips
from carbonclear.reporting.explanation import StoredExplanation, read_explanation
from carbonclear.reporting.page import Figure, Folded, Heading, Note, Part, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import counted, number

_TITLE = "The saving explained"
_SAVINGS = {"claimed": "Claimed by bidders", "real": "Real"}


def explanation_section(study: StoredStudy) -> Section | None:
    if not study.rows("FROM meta.explanations WHERE study = $study"):
        return None
    found = read_explanation(study.warehouse, study.name)
    if found is None:
        stale = (
            "Days were added or cleared again after this study was explained, so its explanation "
            "is no longer shown. Run 'carbonclear explain' again."
        )
        return Section(_TITLE, [Note(stale, "warning")])
    parts: list[Part] = [found.coverage()]
    if found.failed_checks:
        failed = ", ".join(f"{name} ({count:,})" for name, count in found.failed_checks.items())
        parts.append(Note(f"Do not rely on this section. These checks failed: {failed}.", "bad"))
    parts += [Note(warning, "warning") for warning in found.warnings()]
    parts += [*_causes(found), *_extensions(found), *_curve(found)]
    if found.is_sample:
        days = found.state["sampled_days"]
        parts.append(
            Folded(f"The {counted(len(days), 'sampled day')}", [", ".join(map(str, days))])
        )
    return Section(_TITLE, parts)


def _causes(found: StoredExplanation) -> list[Part]:
    first, last = (
        found.rate(found.causes[order]["value_t"], signed=True)
        for order in ("demand_first", "demand_last")
    )
    caption = (
        "Each market was cleared again with every consumer held to its demand in the other. "
        f"The change in demand, in amount or in timing, changes emissions by {first} t/h in the "
        f"standard market and by {last} t/h in the carbon-aware one. The table gives their mean, "
        "and the rest is dispatch."
    )
    return [Heading("Demand or dispatch"), Table.of(found.causes_table(), caption)]


def _extensions(found: StoredExplanation) -> list[Part]:
    if not found.extensions:
        return []
    rules = " ".join(row["without_it"] for row in found.extensions)
    caption = (
        "The real saving with the extension, less the saving with it alone turned off in both "
        "markets, so here a plus means a larger saving. This is not its own effect on emissions, "
        f"and the rows need not add up. {rules}"
    )
    table = Table.of(found.extensions_table(), caption)
    return [Heading("What each extension adds"), table, *found.shifting_against_demand()]


def _curve(found: StoredExplanation) -> list[Part]:
    return [
        Heading("If more or less of the load bid"),
        _curve_figure(found),
        Folded("The curve's values", [Table.of(found.curve_table())]),
    ]


def _curve_figure(found: StoredExplanation) -> Figure:
    curve = [
        {
            "saving": title,
            "share": 100 * point["bidding_share"],
            "value": found.per_hour(tonnes),
            "low": found.per_hour(tonnes - 2 * point[f"{kind}_error_t"]),
            "high": found.per_hour(tonnes + 2 * point[f"{kind}_error_t"]),
        }
        for point in found.curve
        for kind, title in _SAVINGS.items()
        if (tonnes := point[f"{kind}_t"]) is not None
    ]
    own = [
        {
            "saving": title,
            "share": 100 * (found.savings["bidding_share"] or 0),
            "value": found.per_hour(found.savings[f"{kind}_t"]),
        }
        for kind, title in _SAVINGS.items()
    ]
    x = alt.X("share:Q", title="Load that bids (%)", scale=alt.Scale(domain=[0, 100]))
    colours = alt.Scale(domain=list(_SAVINGS.values()), range=[ORANGE, BLUE])
    colour = alt.Color("saving:N", title=None, scale=colours)
    axis = "Saving (t/h)"
    y = alt.Y("value:Q", title=axis)
    tips = tooltips(saving="Saving", share="Load that bids (%)", value=axis)
    drawing = alt.LayerChart(
        layer=[
            chart()
            .mark_area(opacity=0.2)
            .encode(x, alt.Y("low:Q", title=axis), alt.Y2("high:Q"), colour),
            chart().mark_line(point=True).encode(x, y, colour, tooltip=tips),
            chart("own")
            .mark_point(shape="diamond", size=140, strokeWidth=2)
            .encode(x, y, colour, tooltip=tips),
        ]
    )
    caption = (
        "The same share of every load bids a carbon cost: its own or, if it has none, the bidders' "
        f"mean of {number(found.state['mean_carbon_cost'], 2)} $/t. The gap between the lines only "
        "moves to other consumers. The diamonds are this study, in which a consumer bids for all "
        "of its load or none, so they need not lie on the lines."
        + (" Bands reach two standard errors each way." if found.is_sample else "")
    )
    return figure("Claimed and real saving", drawing, caption, height=300, rows=curve, own=own)
