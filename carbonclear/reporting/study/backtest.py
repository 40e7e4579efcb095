"""The back-test: how well the standard market matches what was observed."""

from collections.abc import Mapping
from typing import Any

from carbonclear.reporting.charts import Rows
from carbonclear.reporting.page import Folded, Part, Row, Section, Table
from carbonclear.reporting.study.backtest_charts import (
    duration_curve,
    fuel_totals,
    over_time,
    unit_of,
)
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import number, percent

_WEEKS = {"all": "All weeks", "even": "Even ISO weeks", "odd": "Odd ISO weeks"}
_CHARTS_SHOWN = 4
_TOTAL_UNITS = {"price": "mean, $/MWh", "emissions": "t"}
_METHOD = (
    "Only hours that are both observed and feasible count, on both sides. The mean absolute error "
    "and the correlation compare period by period, at the longer of the two time steps."
)


def backtest_section(study: StoredStudy) -> Section | None:
    scores = study.rows(
        "FROM analytics.backtest_weeks WHERE study = $study "
        "ORDER BY quantity = 'emissions', quantity = 'price', observed DESC, quantity"
    )
    if not scores:
        return None
    by_weeks = {weeks: [row for row in scores if row["weeks"] == weeks] for weeks in _WEEKS}
    asked = study.settings.get("observed", {}).get("scored_weeks", "all")
    weeks = asked if by_weeks[asked] else "all"
    pairs = study.warehouse.frame(
        "FROM analytics.backtest_intervals WHERE study = $study ORDER BY quantity, interval_start",
        study=study.name,
    )
    scored = pairs if weeks == "all" else pairs.filter(pairs["iso_week"] % 2 == (weeks == "odd"))
    quantities = [row["quantity"] for row in by_weeks["all"]]
    parts: list[Part] = [
        _opening(asked, weeks, quantities),
        _table(weeks, by_weeks[weeks], _METHOD),
    ]
    if others := [w for w in _WEEKS if w != weeks and by_weeks["odd"] and by_weeks["even"]]:
        parts.append(Folded("By ISO weeks", [_table(w, by_weeks[w]) for w in others]))
    note = "" if weeks == "all" else f"{_WEEKS[weeks]}."
    overview = [fuel_totals(by_weeks[weeks], note), duration_curve(scored, note)]
    if drawn := [figure for figure in overview if figure]:
        parts.append(Row(drawn))
    in_order = sorted(quantities, key=lambda quantity: quantity != "price")
    note = "" if weeks == "all" else f"{_WEEKS['all']}."
    lines = [over_time(pairs.filter(quantity=quantity), note) for quantity in in_order]
    parts += lines[:_CHARTS_SHOWN]
    if more := lines[_CHARTS_SHOWN:]:
        parts.append(Folded(f"{len(more):,} more over time", more))
    return Section("Back-test", parts)


def _opening(asked: str, weeks: str, quantities: list[str]) -> str:
    sentences = ["The standard market, against what was observed."]
    if weeks != asked:
        sentences.append(f"No {asked} ISO week can be compared, so these figures are of all weeks.")
    elif weeks != "all":
        sentences.append(f"The scenario scores only the {weeks} ISO weeks.")
    if "price" in quantities:
        sentences.append("The modelled price is the mean of the nodal prices, weighted by demand.")
    sentences.append("A quantity that the study takes as an input agrees by construction.")
    return " ".join(sentences)


def _table(weeks: str, scores: Rows, caption: str = "") -> Table:
    return Table.of([_record(_WEEKS[weeks], row) for row in scores], caption)


def _record(title: str, row: Mapping[str, Any]) -> dict[str, str]:
    quantity = row["quantity"]
    name = quantity.capitalize() if quantity in _TOTAL_UNITS else quantity
    decimals = 2 if quantity == "price" else 0
    return {
        title: f"{name} ({_TOTAL_UNITS.get(quantity, 'MWh')})",
        "Modelled": number(row["modelled"], decimals),
        "Observed": number(row["observed"], decimals),
        "Error": percent(row["error_pct"]),
        "Mean absolute error": number(row["mean_absolute_error"], decimals or 1),
        "in": unit_of(quantity),
        "Correlation": number(row["correlation"], 2),
        "Hours": number(row["hours"]),
    }
