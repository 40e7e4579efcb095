"""The paper's three-bus example, cleared for each of its sets of carbon costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from carbonclear.market.interval import Clearing, OptimalRanges, clear_interval, optimal_ranges
from carbonclear.market.participants import Consumer, Generator
from carbonclear.paper.comparison import Comparison, against_optima
from carbonclear.paper.published import Printed, published
from carbonclear.reporting.study.stored import StoredStudy

QUANTITIES = {
    "demand_mw": "load (MW)",
    "dispatch_mw": "generation (MW)",
    "generator_price": "generator prices ($/MWh)",
    "consumer_price": "consumer prices ($/MWh)",
    "emissions_t": "total emissions (t)",
    "consumer_emissions_t": "consumers' emissions (t)",
}


@dataclass(frozen=True)
class ThreeBus:
    """The participants of the stored study. Its lines never bind, so they share one bus here."""

    generators: list[Generator]
    consumers: list[Consumer]

    @classmethod
    def read(cls, study: StoredStudy) -> "ThreeBus":
        generators = study.rows(
            """
            SELECT generator_id AS name, max_mw, cost_usd_per_mwh AS cost, emission_factor
            FROM inputs.generators JOIN inputs.offer_steps USING (study, generator_id)
            WHERE study = $study ORDER BY bus_id
            """
        )
        consumers = study.rows(
            """
            SELECT consumer_id AS name, max_demand_mw AS max_mw, utility
            FROM analytics.consumer_results
            WHERE study = $study AND market = 'standard' ORDER BY bus_id
            """
        )
        return cls([Generator(**row) for row in generators], [Consumer(**row) for row in consumers])

    def bidding(self, carbon_costs: Sequence[Printed | float]) -> list[Consumer]:
        bids = zip(self.consumers, carbon_costs, strict=True)
        return [replace(consumer, carbon_cost=float(cost)) for consumer, cost in bids]

    def solve(self, carbon_costs: Sequence[Printed | float]) -> tuple[Clearing, OptimalRanges]:
        consumers = self.bidding(carbon_costs)
        return clear_interval(self.generators, consumers), optimal_ranges(
            self.generators, consumers
        )


def by_bus(value: Any) -> list[Any]:
    """A result with one value for each bus, or a total, as a list."""
    if isinstance(value, dict):
        return list(value.values())
    return value if isinstance(value, list) else [value]


def compare_table(system: ThreeBus) -> list[Comparison]:
    comparisons = []
    for case in published()["three_bus"]:
        ours, ranges = system.solve(case["carbon_costs"])
        comparisons += [
            against_optima(
                f"Bids {', '.join(map(str, case['carbon_costs']))}: {title}",
                by_bus(case[quantity]),
                by_bus(getattr(ours, quantity)),
                by_bus(getattr(ranges, quantity)),
            )
            for quantity, title in QUANTITIES.items()
            if quantity in case
        ]
    return comparisons


def compare_three_optima(system: ThreeBus) -> list[Comparison]:
    """Hold consumer 3 at each of the paper's loads: the rest must follow, at the same welfare."""
    case = published()["three_optima"]
    *others, third = system.bidding(case["carbon_costs"])
    welfare, best = [case["welfare_usd"]], system.solve(case["carbon_costs"])[0].welfare_usd
    comparisons = [against_optima("Best welfare ($)", welfare, [best], [(best, best)])]
    for load, generation in zip(case["consumer_3_mw"], case["generator_1_mw"], strict=True):
        consumers = [*others, replace(third, min_mw=float(load), max_mw=float(load))]
        held = clear_interval(system.generators, consumers)
        ranges = optimal_ranges(system.generators, consumers)
        comparisons.append(
            against_optima(
                f"Consumer 3 at {load} MW: generator 1 (MW), welfare ($)",
                [generation, *welfare],
                [by_bus(held.dispatch_mw)[0], held.welfare_usd],
                [by_bus(ranges.dispatch_mw)[0], (held.welfare_usd, held.welfare_usd)],
            )
        )
    return comparisons
