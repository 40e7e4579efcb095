"""Gather the comparisons from the stored studies and sweeps."""

from collections import Counter
from dataclasses import dataclass

from carbonclear.paper import rts
from carbonclear.paper.comparison import Comparison, Verdict
from carbonclear.paper.request import ReproductionRequest
from carbonclear.paper.three_bus import ThreeBus, compare_table, compare_three_optima
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.schema import open_for_reading

COMPOUNDING = (
    "An inference: if each row of the scaling table multiplied the row before it, the factors "
    "would "
    "be 1, 1.5, 3, 7.5 and 22.5. The paper does not say so, and these verdicts are not counted."
)


@dataclass(frozen=True)
class Reproduction:
    """The comparisons for each of the paper's tables.

    `compounded` reads the scaling table in another way. It is an inference, and is not counted.
    """

    three_bus: list[Comparison]
    three_optima: list[Comparison]
    snapshot: list[Comparison]
    scaling: list[Comparison]
    year: list[Comparison]
    compounded: list[Comparison]

    @property
    def tables(self) -> dict[str, list[Comparison]]:
        named = {name.replace("_", " ").capitalize(): rows for name, rows in vars(self).items()}
        return {name: rows for name, rows in named.items() if rows is not self.compounded}

    @property
    def counts(self) -> dict[Verdict, int]:
        found = Counter(row.verdict for rows in self.tables.values() for row in rows)
        return {v: found[v] for v in Verdict if found[v] or v != Verdict.NOT_COMPARED}

    def records(self) -> list[dict[str, str]]:
        return [
            {"Table": name} | row.record() for name, rows in self.tables.items() for row in rows
        ]


def compare(warehouse: Warehouse, request: ReproductionRequest) -> Reproduction:
    three_bus = ThreeBus.read(StoredStudy(warehouse, request.three_bus.study))
    snapshot = StoredStudy(warehouse, request.snapshot.study)
    with open_for_reading(request.congestion_sweep.warehouse) as apart:
        congestion = rts.congestion_by_draw(apart, request.congestion_sweep)
    return Reproduction(
        three_bus=compare_table(three_bus),
        three_optima=compare_three_optima(three_bus),
        snapshot=[
            rts.compare_highest_cost(snapshot),
            *rts.compare_congestion(snapshot, congestion),
        ],
        scaling=rts.compare_scaling(rts.members_of(warehouse, request.scaling_sweep)),
        compounded=rts.compare_scaling(
            rts.members_of(warehouse, request.scaling_sweep), compounded=True
        ),
        year=rts.compare_year(
            StoredStudy(warehouse, request.year.study),
            rts.members_of(warehouse, request.year_sweep),
            request.is_whole_year,
        ),
    )
