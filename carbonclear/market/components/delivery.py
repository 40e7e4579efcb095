"""Claims on power pass between regions only as far as the lines between them allow. In MW:

supply[r,e] + Σ sent[q→r,e] = assigned[r,e] + Σ sent[r→q,e]       dual: carbon adjustment in r
Σ (sent[r→q,e] + sent[q→r,e]) ≤ Σ ratings between r and q         dual: delivery price
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Ints
from carbonclear.market.borders import find_borders
from carbonclear.market.component import Component, Tables, positions
from carbonclear.market.ledger import Ledger, Routes
from carbonclear.market.matrices import membership, sum_by
from carbonclear.market.mixing import mix
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, each_with_each, rounded
from carbonclear.market.statement import TIE_COST, Statement

_ROUNDING_MW = 1e-6


@dataclass(frozen=True)
class Regions(Component):
    """The region of each bus. No region spans two islands."""

    table = "regions"
    limits_claims = True
    of_bus: Ints

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        return cls(positions(inputs.regions["region"], region_names(inputs)))

    def region_of_bus(self) -> Ints:
        return self.of_bus

    def state(self, model: Statement) -> None:
        form = model.form
        if not (borders := form.borders):
            return
        route, kind = np.indices((2 * len(borders), len(form.classes))).reshape(2, -1)
        sent = model.variable("sent", len(route), supply_class=kind)
        model.supply(form.pool(borders.destination[route], kind), sent)
        model.supply(form.pool(borders.origin[route], kind), -sent)
        model.pay(TIE_COST, sent, "tie-breaker")
        # The limit is a bound and not a right side, because a border may have none.
        claimed = model.variable("claimed", len(borders), -np.inf, borders.limit_mw)
        model.require("border", claimed == membership(route % len(borders), len(borders)) @ sent)

    def record(self, outcome: Outcome) -> Outcome:
        borders = outcome.form.borders
        sent = outcome.solution.value("sent", 2, len(borders), len(outcome.ledger.classes))
        forward = sent[:, 0] - sent[:, 1]
        net_mw = np.concatenate([forward, -forward], axis=1).clip(0)
        routes = Routes(borders.origin, borders.destination, net_mw)
        return replace(outcome, ledger=replace(outcome.ledger, routes=routes))

    def follow_flows(self, outcome: Outcome) -> Ledger | None:
        """Claims follow the physical flows, unless those would have one store charge another."""
        system, ledger = outcome.system, outcome.ledger
        borders, count = find_borders(system.network, self.of_bus), system.region_count
        flow = borders.net_flows(outcome.flow_mw * outcome.feasible[:, None])
        routes = Routes(borders.origin, borders.destination, flow[:, :, None])
        used = sum_by(
            ledger.from_pools(outcome.demand_mw), self.of_bus[system.consumers.bus], count
        )
        leaving = sum_by(flow, borders.origin, count) + used
        discharged = sum_by(
            ledger.tanks.discharge_mw[:, :, 0], self.of_bus[ledger.tanks.bus], count
        )
        stored_part = mix(leaving, discharged, routes.streams(0, count))
        if ((stored_part - 1) * np.maximum(leaving, 1e-9) > _ROUNDING_MW).any():
            return None
        stored_flow = flow * stored_part.clip(0, 1)[:, borders.origin]
        sent_mw = np.stack([flow - stored_flow, stored_flow], axis=2)[:, :, : len(ledger.classes)]
        return replace(ledger, routes=replace(routes, sent_mw=sent_mw))

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        routes, names = outcome.ledger.routes, region_names(inputs)
        if not (count := len(routes.origin) // 2):
            return {}
        ends = {"from_region": routes.origin, "to_region": routes.destination}
        named = pl.DataFrame({column: names.gather(end) for column, end in ends.items()})
        every = each_with_each(named, outcome.ledger.classes.frame())
        borders = named.head(count).select(
            region=pl.min_horizontal(*ends), other_region=pl.max_horizontal(*ends)
        )
        return {
            "transfers": rows(every, rounded("", routes.sent_mw) > 0, sent_mw=routes.sent_mw),
            "borders": rows(borders, delivery_price=outcome.solution.dual("border", count)),
        }


def region_names(inputs: Inputs) -> pl.Series:
    """In the order of their numbers. The warehouse calls the only region "all"."""
    names = inputs.regions["region"].unique(maintain_order=True)
    return names if len(names) else pl.Series("region", ["all"])
