"""The paper's results on RTS-GMLC, beside our first draw of bids and the spread over all draws."""

from dataclasses import replace
from typing import Any

from carbonclear.paper.comparison import Comparison, Verdict, against_drawn_sets, against_draws
from carbonclear.paper.published import published
from carbonclear.paper.request import SCALE_KEY, scales
from carbonclear.reporting.study.network import congested_branches
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name
from carbonclear.sweep.request import SweepRequest
from carbonclear.warehouse.connection import Warehouse

Members = list[dict[str, Any]]

_TITLES = {
    "emissions_t_per_h": "emissions (t/h)",
    "generation_cost_usd_per_h": "generation cost ($/h)",
    "generation_mwh_per_h": "generation (MWh/h)",
    "emissions_change_pct": "change in emissions (%)",
    "generation_cost_change_pct": "change in generation cost (%)",
    "generation_change_pct": "change in generation (%)",
    "changed_intervals": "changed hours",
}


def members_of(warehouse: Warehouse, sweep: SweepRequest) -> Members:
    """The draws that were asked for, in order of seed. An earlier run may have stored more."""
    return warehouse.rows(
        "FROM analytics.sweep_members "
        "WHERE sweep = $sweep AND seed < $first + $draws ORDER BY seed",
        sweep=sweep.study,
        first=sweep.scenario.bids.seed,
        draws=sweep.draws,
    )


def congestion_by_draw(warehouse: Warehouse, sweep: SweepRequest) -> list[Members]:
    studies = dict.fromkeys(member["detail_study"] for member in members_of(warehouse, sweep))
    return [congested_branches(StoredStudy(warehouse, study)) for study in studies]


def compare_congestion(snapshot: StoredStudy, draws: list[Members]) -> list[Comparison]:
    """`draws` has the congested branches of each draw."""
    comparisons = []
    congested = congested_branches(snapshot)
    for market, printed in published()["congestion"].items():
        paper = {int(row): price for row, price in printed.items()}
        ours, *drawn = (_shadow_prices(branches, market) for branches in [congested, *draws])
        name = market_name(market)
        comparisons.append(
            against_drawn_sets(
                f"{name}: congested branches", set(paper), set(ours), [set(d) for d in drawn]
            )
        )
        comparisons += [
            against_draws(
                f"{name}: shadow price of branch {row} ($/MWh)",
                price,
                ours.get(row, 0.0),
                [prices.get(row, 0.0) for prices in drawn],
            )
            for row, price in paper.items()
        ]
    return comparisons


def compare_highest_cost(snapshot: StoredStudy) -> Comparison:
    (offers,) = snapshot.rows(
        "SELECT max(cost_usd_per_mwh) AS highest FROM inputs.offer_steps WHERE study = $study"
    )
    title = "Highest generation cost ($/MWh)"
    return against_draws(title, published()["highest_cost"], offers["highest"], [])


def at_scale(members: Members, scale: float) -> Members:
    """The carbon-aware market of each draw."""
    return [
        member
        for member in members
        if member["market"] == "carbon_aware" and float(member["swept"][SCALE_KEY]) == scale
    ]


def compare_scaling(members: Members, *, compounded: bool = False) -> list[Comparison]:
    comparisons = []
    for case, scale in zip(published()["scaling"], scales(compounded=compounded), strict=True):
        row, draws = case["carbon_cost_scale"], at_scale(members, scale)
        name = f"Row ×{row} read as ×{scale:g}" if compounded else f"Carbon costs ×{row}"
        comparisons += [
            against_draws(
                f"{name}: {title}",
                case[column],
                draws[0][column],
                [draw[column] for draw in draws],
            )
            for column, title in _TITLES.items()
            if column in case
        ]
    return comparisons


def compare_year(year: StoredStudy, members: Members, is_whole_year: bool) -> list[Comparison]:
    comparisons = [
        against_draws(
            f"{market_name(ours['market'])}: {_TITLES[column]}",
            printed,
            ours[column],
            [member[column] for member in members if member["market"] == ours["market"]],
        )
        for ours in year.years
        for column, printed in published()["year"][ours["market"]].items()
    ]
    if is_whole_year:
        return comparisons
    return [replace(comparison, verdict=Verdict.NOT_COMPARED) for comparison in comparisons]


def _shadow_prices(congested: Members, market: str) -> dict[int, float]:
    return {row["source_row"]: row["shadow_price"] for row in congested if row["market"] == market}
