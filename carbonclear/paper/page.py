"""The reproduction's page: every comparison, the five figures, and what we had to infer."""

from carbonclear.paper.comparison import Comparison, Verdict
from carbonclear.paper.figures import scaling_figure, three_bus_figures
from carbonclear.paper.published import CITATION, published
from carbonclear.paper.reproduction import COMPOUNDING, Reproduction
from carbonclear.paper.request import ReproductionRequest
from carbonclear.paper.rts import members_of
from carbonclear.paper.three_bus import ThreeBus
from carbonclear.reporting.page import (
    Badge,
    Heading,
    Note,
    Part,
    Row,
    Section,
    Table,
    Tile,
    Tone,
    render_page,
)
from carbonclear.reporting.study.changes import histograms
from carbonclear.reporting.study.network import network_section
from carbonclear.reporting.study.prices import orderings, prices_against_standard
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import counted, number
from carbonclear.warehouse.connection import Warehouse

_TONES: dict[Verdict, Tone] = {
    Verdict.EQUAL: "good",
    Verdict.OPTIMAL: "good",
    Verdict.SPREAD: "plain",
    Verdict.DIFFERENT: "bad",
    Verdict.NOT_COMPARED: "warning",
}
_MEANINGS = {
    Verdict.EQUAL: "to the printed digits",
    Verdict.OPTIMAL: "an equally good optimum",
    Verdict.SPREAD: "between our lowest and highest",
    Verdict.DIFFERENT: "outside all of these",
    Verdict.NOT_COMPARED: "they need the whole year",
}


def render_reproduction(
    warehouse: Warehouse, request: ReproductionRequest, found: Reproduction
) -> str:
    counts = found.counts
    opening: list[Part] = [
        f"{CITATION}. Each result is one row of the tables below.",
        "The paper's bids are random and unpublished. 'Ours' is our first draw, and spreads are "
        f"over {counted(request.snapshot_draws, 'draw')} for the snapshot and "
        f"{counted(request.year_draws, 'draw')} for the year. More draws can only widen a spread.",
        Row([Tile(v.capitalize(), number(count), _MEANINGS[v]) for v, count in counts.items()]),
    ]
    snapshot = StoredStudy(warehouse, request.snapshot.study)
    return render_page(
        "Reproduction",
        "arXiv:2508.01076",
        f"We reach {_reached(found.three_bus + found.three_optima)} published results on three "
        f"buses, and {_reached(found.snapshot + found.scaling + found.year)} on RTS-GMLC.",
        opening,
        [
            _not_reached(found),
            _inferred_settings(snapshot, found),
            _three_bus(StoredStudy(warehouse, request.three_bus.study), found),
            _snapshot(snapshot, found),
            Section(
                "Scaled carbon costs",
                [
                    "The snapshot's carbon-aware market, with every carbon cost multiplied.",
                    _table(found.scaling, "Spread over draws"),
                    scaling_figure(members_of(warehouse, request.scaling_sweep)),
                    Note(COMPOUNDING),
                    _table(found.compounded, "Spread over draws"),
                ],
            ),
            _year(StoredStudy(warehouse, request.year.study), request, found),
        ],
    )


def _reached(comparisons: list[Comparison]) -> str:
    verdicts = [c.verdict for c in comparisons if c.verdict != Verdict.NOT_COMPARED]
    return f"{len(verdicts) - verdicts.count(Verdict.DIFFERENT)} of {len(verdicts)}"


def _table(comparisons: list[Comparison], reach: str) -> Table:
    return Table(
        ["Figure", "Paper", "Ours", reach, "Verdict"],
        [
            [c.figure, c.paper, c.ours, c.reach, Badge(c.verdict, _TONES[c.verdict])]
            for c in comparisons
        ],
    )


def _not_reached(found: Reproduction) -> Section | None:
    rows = [
        [name, c.figure, c.paper, c.ours, c.reach]
        for name, comparisons in found.tables.items()
        for c in comparisons
        if c.verdict == Verdict.DIFFERENT
    ]
    parts: list[Part] = [
        "None of our draws gives these. No seed was chosen to close a gap.",
        Table(["Table", "Figure", "Paper", "Ours", "Spread over draws"], rows),
    ]
    return Section("Not reached", parts) if rows else None


def _inferred_settings(snapshot: StoredStudy, found: Reproduction) -> Section:
    (floor,) = snapshot.rows(
        """
        SELECT sum(min_dispatch_mw * emission_factor) AS emissions_t
        FROM analytics.generator_results WHERE study = $study AND market = 'standard'
        """
    )

    def evidence(comparison: Comparison) -> list[str]:
        is_partial = comparison.verdict == Verdict.NOT_COMPARED
        return [comparison.figure, comparison.paper, "–" if is_partial else comparison.ours]

    highest_cost, standard_congestion, *_ = found.snapshot
    rows = [
        ["Cost is half the full-load average.", *evidence(highest_cost)],
        [
            "Every unit runs at its minimum output or above, and the battery is a generator.",
            "The paper's lowest emissions, against ours at minimum output (t/h)",
            number(float(published()["scaling"][-1]["emissions_t_per_h"]), 1),
            number(floor["emissions_t"], 1),
        ],
        [
            "The snapshot has nameplate capacities and each bus's MW Load.",
            *evidence(standard_congestion),
        ],
        [
            "The year has 1.5 times the load, and only wind follows its series.",
            *evidence(found.year[0]),
        ],
    ]
    caution = (
        "The paper's text does not lead to its RTS-GMLC numbers. These settings are inferred from "
        "its figures, and its authors have not confirmed them. They were chosen to fit the "
        "evidence below, so agreement there is no independent test."
    )
    table = Table(["Inferred setting", "Evidence", "Paper", "Ours"], rows)
    return Section("Inferred settings", [Note(caution, "warning"), table])


def _three_bus(study: StoredStudy, found: Reproduction) -> Section:
    bids = ", ".join(map(str, published()["three_optima"]["carbon_costs"]))
    return Section(
        "Three buses",
        [
            "The paper gives all the data of this example. Bids are carbon costs in $/t, and lists "
            "run over buses 1, 2 and 3. A range shows where several optima are equally good.",
            _table(found.three_bus, "Optimal range"),
            Heading(f"Three optima for the bids {bids}"),
            _table(found.three_optima, "Optimal range"),
            Heading("Figure 1: consumer 3 raises its carbon cost"),
            "Lines are ours, pale bars are the optimal ranges, and dots are the paper's table.",
            *three_bus_figures(ThreeBus.read(study)),
        ],
    )


def _snapshot(study: StoredStudy, found: Reproduction) -> Section:
    return Section(
        "Snapshot",
        [
            "One hour of RTS-GMLC. A branch's number is its row in branch.csv, counted from 1.",
            _table(found.snapshot, "Spread over draws"),
            Heading("Figure 2: carbon adjustments follow the order of emissions and bids"),
            orderings(study),
            Heading("Figure 3: carbon-adjusted prices against standard nodal prices"),
            prices_against_standard(study),
            Heading("Figure 4: nodal prices, their changes, and congested branches"),
            *network_section(study).parts,
        ],
    )


def _year(study: StoredStudy, request: ReproductionRequest, found: Reproduction) -> Section:
    parts: list[Part] = ["Averages per hour over 2020."]
    if not request.is_whole_year:
        cleared = counted(request.days, "day")
        parts = [Note(f"Ours cover only {cleared} of the year, so they get no verdict.", "warning")]
    parts += [
        _table(found.year, "Spread over draws"),
        Heading("Figure 5: changes in the hours that change"),
        histograms(study, "carbon_aware")
        if study.changed_intervals("carbon_aware")
        else "No hour changes.",
    ]
    return Section("Year", parts)
