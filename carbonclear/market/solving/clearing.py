"""Clear many intervals or days of one market, and gather what the components make of it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.borders import islands
from carbonclear.market.formulation import Formulation, formulation
from carbonclear.market.ledger import Ledger
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.engine import Engine
from carbonclear.market.system import DEFAULT_SOLVER, Limits, Market, SolverName, System
from carbonclear.market.well_mixed import well_mixed

_PRICED_USD_PER_MWH = 1e-4
_STORES = "stores' levels"
_SHORTFALL_MW = 1e-6


class Clearer:
    """Clears one market of one system. Use each from one thread only.

    Args:
        form: In place of the usual formulation.
        accelerate: See `Engine`.
    """

    def __init__(
        self,
        system: System,
        market: Market,
        solver: SolverName = DEFAULT_SOLVER,
        form: Formulation | None = None,
        *,
        accelerate: bool = True,
    ) -> None:
        self.system, self.market, self._solver = system, market, solver
        self._form = form or formulation(system, market)
        self._engine = Engine(self._form, solver, accelerate=accelerate)

    def clear(self, limits: Limits) -> Outcome:
        if self.system.carbon_costs(self.market).any():
            return self.as_stated(limits)
        outcome = self._along_the_flows(limits) or self.as_stated(limits)
        if self.system.links_days and self.system.factors.any() and _is_priced(outcome):
            # A store would charge another. Only clean power may, so that needs classes.
            return self._by_factor.as_stated(limits)
        return replace(outcome, ledger=well_mixed(outcome))

    def as_stated(self, limits: Limits) -> Outcome:
        system, form, solution = self.system, self._form, self._engine.solve(limits)
        pools = solution.dual("supply", system.region_count, len(form.classes))
        # Moving one amount from all adjustments to all nodal prices changes no one's price.
        shift = self._cleanest_adjustment(pools)
        demand = solution.duals["demand"] + shift[:, form.demand_region]
        outcome = Outcome(
            *(system, self.market, limits, self._causes(limits, solution.feasible), form, solution),
            ledger=Ledger.empty(form.classes, pools - shift[:, :, None]),
            dispatch_mw=system.generators.dispatch_mw(form, solution, limits),
            demand_mw=system.consumers.demand_mw(form, solution, limits),
            consumer_adjustment=demand[:, form.consumer_class],
            nodal_price=solution.duals["balance"] + shift[:, system.region_of_bus],
            flow_mw=system.network.flow_mw(solution),
            shadow_price=system.network.shadow_price(solution),
            lost_mw=np.zeros_like(limits.min_demand_mw),
            other_generation_mw=np.zeros(len(limits)),
        )
        for component in form.components:
            outcome = component.record(outcome)
        return outcome

    def _cleanest_adjustment(self, pools: Floats) -> Floats:
        """By region: that of the cleanest class, where it is lowest on the region's island."""
        borders = self._form.borders
        island = islands(pools.shape[1], borders.origin, borders.destination)
        least = np.full((island.max() + 1, len(pools)), np.inf)
        np.minimum.at(least, island, pools[:, :, 0].T)
        return least[island].T

    def _along_the_flows(self, limits: Limits) -> Outcome | None:
        """Without bids, clear without what only limits claims, and let that follow the dispatch."""
        limiting = [e for e in self.system.extensions if e.limits_claims]
        if not limiting or not self.system.claims_can_follow_flows:
            return None
        outcome = replace(self._without_claim_limits.as_stated(limits), system=self.system)
        if _is_priced(outcome):
            return None
        for extension in limiting:
            if (ledger := extension.follow_flows(outcome)) is None:
                return None
            outcome = replace(outcome, ledger=ledger)
        return outcome

    @cached_property
    def _by_factor(self) -> "Clearer":
        form = formulation(self.system, self.market, by_factor=True)
        return Clearer(self.system, self.market, self._solver, form)

    @cached_property
    def _without_claim_limits(self) -> "Clearer":
        return Clearer(self.system.without_claim_limits(), self.market, self._solver)

    @cached_property
    def _interval_by_interval(self) -> "Clearer":
        system = self.system.without(
            lambda e: e.links_intervals or e.limits_claims or bool(e.limit)
        )
        return Clearer(system, Market("standard"), "highs")

    def _causes(self, limits: Limits, feasible: Flags) -> list[str | None]:
        """A window has the cause of its first interval that fails alone, or else its extensions."""
        causes: list[str | None] = [*infeasibility_causes(limits)]
        blamed = " and ".join(sorted(e.limit for e in self.system.extensions if e.limit))
        if not feasible.all() and (blamed or self.system.links_intervals):
            for window in (w for w in self.system.windows(limits) if not feasible[w[0]]):
                alone = self._interval_by_interval.clear(limits[window]).causes
                cause = next(filter(None, alone), f"the {blamed or _STORES}")
                causes[window[0] : window[-1] + 1] = [cause] * len(window)
        return [None if ok else cause for ok, cause in zip(feasible, causes, strict=True)]


def _is_priced(outcome: Outcome) -> bool:
    """Without bids, stored power is worth less only while stores take all that is generated."""
    return bool((np.abs(outcome.ledger.adjustment[outcome.feasible]) > _PRICED_USD_PER_MWH).any())


def infeasibility_causes(limits: Limits) -> list[str]:
    """What each interval's cause is, should it prove infeasible."""
    surplus = limits.min_dispatch_mw.sum(axis=1) - limits.max_demand_mw.sum(axis=1)
    shortage = limits.min_demand_mw.sum(axis=1) - limits.max_dispatch_mw.sum(axis=1)
    causes: list[str] = np.select(
        [surplus > _SHORTFALL_MW, shortage > _SHORTFALL_MW],
        ["minimum output above demand", "demand above supply"],
        "the network",
    ).tolist()
    return causes
