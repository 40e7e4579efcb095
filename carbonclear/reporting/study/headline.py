"""A study's result in plain words, and its table of averages."""

import shlex
from itertools import groupby
from typing import Any

from carbonclear.reporting.page import Note, Part, Row, Section, Table, Tile
from carbonclear.reporting.quality.warnings import input_warnings
from carbonclear.reporting.savings import (
    CAP_BINDS,
    WELFARE_BASIS,
    cap_binds_in_both_markets,
    describe_saving,
    is_shown,
    share,
)
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import counted, market_name, number, percent
from carbonclear.warehouse.checks import recorded_verdicts

# Column, title, unit, decimals, and the column of its change in analytics.yearly_averages.
_AVERAGES = (
    ("emissions_t_per_h", "Emissions", "t/h", 1, "emissions_change_pct"),
    ("generation_cost_usd_per_h", "Generation cost", "$/h", 0, "generation_cost_change_pct"),
    ("generation_mwh_per_h", "Generation", "MWh/h", 1, "generation_change_pct"),
    (
        "welfare_before_carbon_usd_per_h",
        "Welfare before carbon",
        "$/h",
        0,
        "welfare_before_carbon_change_pct",
    ),
)
_ALLOWANCES = ("allowance_cost_usd_per_h", "Allowance cost", "$/h", 0, "allowance_cost_change_pct")
_SMALLEST_SHOWN_PCT = 0.05


def headline(study: StoredStudy) -> str:
    if not study.coverage["cleared_intervals"]:
        return "This study has no results yet."
    if not study.overall:
        return "No interval of this study is feasible."
    if cap_binds_in_both_markets(study.warehouse, study.name):
        return CAP_BINDS
    if not study.changed_intervals("carbon_aware"):
        return "Consumers' carbon bids leave emissions, cost and generation unchanged."
    return f"Consumers' carbon bids {_effect(study, 'carbon_aware', 'cut', 'raise', 'move')}."


def opening(study: StoredStudy) -> list[Part]:
    parts: list[Part] = []
    if study.overall:
        parts += [_explanation(study), Row(_tiles(study)), *_real_saving(study)]
    return [*parts, *_cautions(study), *input_warnings(study.warehouse, study.name)]


def averages_section(study: StoredStudy) -> Section:
    parts: list[Part] = [
        _averages_table(study, "Snapshot" if study.is_snapshot else str(year), list(rows))
        for year, rows in groupby(study.years, lambda row: row["year"])
    ]
    left_out = "allowances, tax" if study.carbon_price else "tax"
    parts.append(f"Generation cost leaves out {left_out} and carbon costs. {WELFARE_BASIS}")
    parts += _welfare_at_bids(study)
    return Section("Totals" if study.is_snapshot else "Yearly averages", parts)


def _welfare_at_bids(study: StoredStudy) -> list[Part]:
    """The other fair comparison: both markets' tonnes count against welfare, at the same bids."""
    saving = study.saving
    if not saving or not saving["bidding_share"]:
        return []
    unpaid = saving["standard_carbon_cost_at_bids_usd"] / saving["hours"]
    standard = study.overall["standard"]["welfare_usd_per_h"] - unpaid
    aware = study.overall["carbon_aware"]["welfare_usd_per_h"]
    net = " net of allowances" if study.carbon_price else ""
    return [
        "If each consumer's assigned tonnes count against welfare at the carbon cost that it bids, "
        f"in both markets, welfare{net} is {number(standard)} $/h in the standard market and "
        f"{number(aware)} $/h in the carbon-aware one: a change of "
        f"{number(aware - standard, signed=True)} $/h. On this basis, tonnes that only "
        "move to a consumer with a lower bid count as a gain."
    ]


def _averages_table(study: StoredStudy, period: str, markets: list[dict[str, Any]]) -> Table:
    standard, *others = markets
    titles = [period, "Standard"]
    for other in others:
        titles += [market_name(other["market"]), "Change"]
    rows = []
    allowances = [_ALLOWANCES] if study.carbon_price else []
    for column, title, unit, decimals, change in (*_AVERAGES[:2], *allowances, *_AVERAGES[2:]):
        rows.append([f"{title} ({unit})", number(standard[column], decimals)])
        for other in others:
            rows[-1] += [number(other[column], decimals), percent(other[change], 2)]
    if study.is_snapshot:
        return Table(titles, rows)
    counts = [
        f"{market_name(other['market'])}: {other['changed_intervals']:,} changed, "
        f"{other['emission_rise_intervals']:,} with higher emissions."
        for other in others
    ]
    over = f"Over {study.counted_intervals(standard['intervals'])}."
    return Table(titles, rows, " ".join([over, *counts]))


def _change_pct(study: StoredStudy, market: str, column: str) -> float | None:
    standard: float = study.overall["standard"][column]
    other: float = study.overall[market][column]
    return 100 * (other - standard) / abs(standard) if standard else None


def _effect(study: StoredStudy, market: str, falls: str, rises: str, stays: str) -> str:
    change = _change_pct(study, market, "emissions_t_per_h")
    if change is None:
        emissions = number(study.overall[market]["emissions_t_per_h"], 1)
        return f"{stays} emissions from zero to {emissions} t/h"
    if abs(change) < _SMALLEST_SHOWN_PCT:
        return f"{stays} emissions by less than 0.1%"
    return f"{falls if change < 0 else rises} emissions by {abs(change):.1f}%"


def _explanation(study: StoredStudy) -> str:
    coverage = study.coverage
    intervals = study.counted_intervals(study.overall["standard"]["intervals"])
    first, last = coverage["first_day"], coverage["last_day"]
    days = f"on {first}" if first == last else f"from {first} to {last}"
    sentences = [
        "The carbon-aware market, in which each consumer bids a cost per tonne, against the "
        "standard market, "
        + ("in one snapshot." if study.is_snapshot else f"over {intervals} {days}.")
    ]
    if study.is_weighted:
        hours = counted(round(study.overall["standard"]["hours"]), "hour")
        sentences.append(f"The intervals stand for {hours}, and every figure is weighted so.")
    if paid := study.carbon_price.get("standard"):
        price = paid["mean_carbon_price_usd_per_t"]
        varies = paid["highest_carbon_price_usd_per_t"] > paid["lowest_carbon_price_usd_per_t"]
        sentences.append(
            f"In every market, generators already pay {number(price, 2)} $/t"
            + (" on average." if varies else ".")
        )
    for row in study.rows("FROM inputs.markets WHERE study = $study AND market = 'carbon_tax'"):
        effect = _effect(study, "carbon_tax", "cuts", "raises", "moves")
        sentences.append(f"A tax of {row['carbon_tax']:g} $/t in place of the bids {effect}.")
    return " ".join(sentences)


def _tiles(study: StoredStudy) -> list[Tile]:
    standard, aware = study.overall["standard"], study.overall["carbon_aware"]
    tiles = [
        Tile(
            title,
            percent(_change_pct(study, "carbon_aware", column)),
            f"{number(standard[column], decimals)} → {number(aware[column], decimals)} {unit}",
        )
        for column, title, unit, decimals, _ in _AVERAGES[:3]
    ]
    if not study.is_snapshot:
        changed = number(study.changed_intervals("carbon_aware"))
        tiles.append(Tile("Changed", changed, f"of {study.counted_intervals(aware['intervals'])}"))
    return tiles


def _real_saving(study: StoredStudy) -> list[Part]:
    saving = study.saving
    if not saving:
        return []
    parts: list[Part] = [describe_saving(saving)]
    if saving["bidding_share"]:
        details = {
            "claimed": "fall in bidders' tonnes",
            "moved": "rise in everyone else's",
            "left_in_stores": "rise in what stores keep",
            "real": "fall in emissions",
        }
        if not is_shown(saving["left_in_stores_t"] / saving["hours"]):
            del details["left_in_stores"]
        tiles = [
            Tile(
                f"{name.capitalize().replace('_', ' ')}, t/h",
                number(saving[f"{name}_t"] / saving["hours"], 1),
                detail,
            )
            for name, detail in details.items()
        ]
        parts.append(Row([*tiles, Tile("Real share", share(saving["real_share"]), "of the claim")]))
    is_explained = study.rows("FROM analytics.explanations WHERE study = $study AND is_current")
    if study.changed_intervals("carbon_aware") and not is_explained:
        parts.append(
            "These figures do not say why emissions change. Causes come from clearing again, "
            f"with the command: carbonclear explain {shlex.quote(study.name)}"
        )
    return parts


def _cautions(study: StoredStudy) -> list[Note]:
    coverage, notes = study.coverage, []
    if failed := sum(v.violations > 0 for v in recorded_verdicts(study.warehouse, study.name)):
        notes.append(
            Note(f"Do not rely on these results: they fail {counted(failed, 'check')}.", "bad")
        )
    if coverage["state"] != "complete":
        stored = f"{coverage['cleared_intervals']:,} of {coverage['source_intervals']:,}"
        advice = "Run it again, without dates, to add the rest."
        notes.append(
            Note(f"The study is incomplete: it holds {stored} intervals. {advice}", "warning")
        )
    causes = study.rows(
        """
        SELECT cause, count(*) AS intervals FROM analytics.infeasible_intervals
        WHERE study = $study GROUP BY cause ORDER BY cause
        """
    )
    if causes:
        listed = "; ".join(
            f"{study.counted_intervals(c['intervals'])} ({c['cause']})" for c in causes
        )
        notes.append(
            Note(f"Infeasible, and left out of every market's averages: {listed}.", "warning")
        )
    return notes
