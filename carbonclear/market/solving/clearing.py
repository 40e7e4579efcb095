"""The tuned path: clear many intervals or days of one market."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from carbonclear.errors import RunError
from carbonclear.market.arrays import Flags
from carbonclear.market.extensions.data import Contracts, Extensions, Regions
from carbonclear.market.matrices import sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.adjustments import Adjustments, settle_adjustments
from carbonclear.market.solving.blocks import Blocks
from carbonclear.market.solving.extended_prices import settle_extended
from carbonclear.market.solving.free_claims import along_the_flows, well_mixed
from carbonclear.market.solving.optima import Optima
from carbonclear.market.solving.optimiser import Optimiser
from carbonclear.market.system import Limits, Market, SolverName, System

_SHORTFALL_MW = 1e-6


class Clearer:
    """Clears one market of one system. Use each from one thread only."""

    def __init__(self, system: System, market: Market, solver: SolverName = "ecos") -> None:
        self.system, self.market, self._solver = system, market, solver
        # Without carbon bids the assignment costs nothing, so one class serves all generators.
        self._is_free = not system.carbon_costs(market).any()
        self._blocks = Blocks(system, market, by_factor=not self._is_free)
        self._optimiser = Optimiser(self._blocks.form, solver)

    def clear(self, limits: Limits) -> Outcome:
        if not (self._is_free and self.system.extensions):
            return self._as_stated(limits)
        outcome = None
        if self.system.extensions.limit_claims:
            outcome = along_the_flows(self._without_claims._as_stated(limits), self.system)
        return well_mixed(outcome or self._as_stated(limits), limits)

    @cached_property
    def _without_claims(self) -> "Clearer":
        return self._with(replace(self.system.extensions, contracts=Contracts(), regions=Regions()))

    @cached_property
    def _one_by_one(self) -> "Clearer":
        return self._with(Extensions())

    def _with(self, extensions: Extensions) -> "Clearer":
        return Clearer(replace(self.system, extensions=extensions), self.market, self._solver)

    def _as_stated(self, limits: Limits) -> Outcome:
        blocks = self._blocks
        optima, adjustments = self._solve(blocks.limits(limits))
        generators, contracts = self.system.generators, self.system.extensions.contracts
        own = adjustments.supply[:, blocks.form.pool_at(generators.bus, blocks.generator_class)]
        if adjustments.claims:  # a contracted share earns its contract's price, not the pool's
            premium = adjustments.claims.contract_price - own[:, contracts.generator]
            own += sum_by(contracts.share * premium, contracts.generator, own.shape[1])
        dispatch_mw = blocks.dispatch_mw(optima.dispatch_mw, limits)
        return Outcome(
            system=self.system,
            market=self.market,
            causes=self._causes(limits, optima.feasible),
            solvers=["highs" if by_highs else "ecos" for by_highs in optima.by_highs],
            dispatch_mw=dispatch_mw,
            varying_cost_usd=limits.cost_of(dispatch_mw),
            demand_mw=blocks.demand_mw(optima.demand_mw, limits),
            generator_adjustment=own,
            consumer_adjustment=adjustments.demand[:, blocks.consumer_class],
            nodal_price=optima.nodal_price + adjustments.shift,
            angle_rad=optima.angle_rad,
            flow_mw=optima.flow_mw,
            shadow_price=optima.shadow_price,
            claims=adjustments.claims,
        )

    def _solve(self, limits: Limits) -> tuple[Optima, Adjustments]:
        optima = self._optimiser.solve(limits)
        adjustments = self._adjust(optima, limits)
        is_doubtful = optima.feasible & ~adjustments.sound
        for day in limits.days() if self.system.extensions.link_intervals else ():
            is_doubtful[day] = is_doubtful[day].any()
        if len(doubtful := np.flatnonzero(is_doubtful)):
            highs = Optimiser(replace(self._blocks.form, watched=self._optimiser.watched), "highs")
            optima.overwrite(doubtful, highs.solve(limits[doubtful]))
            adjustments = self._adjust(optima, limits)
            if (optima.feasible & ~adjustments.sound).any():
                raise RunError(
                    "Neither solver gave carbon adjustments that fit its own assignment. "
                    "Look for extreme emission factors or carbon costs."
                )
        return optima, adjustments

    def _adjust(self, optima: Optima, limits: Limits) -> Adjustments:
        form = self._blocks.form
        if form.extensions:
            return settle_extended(form, optima, limits)
        return settle_adjustments(
            form.offers.class_values,
            form.bids.class_values,
            (form.offers.by_class(optima.dispatch_mw), form.bids.by_class(optima.demand_mw)),
            (optima.supply_duals, optima.demand_duals),
        )

    def _causes(self, limits: Limits, feasible: Flags) -> list[str | None]:
        causes = infeasibility_causes(limits)
        for day in limits.days() if self.system.extensions.link_intervals else ():
            if not feasible[day[0]]:
                causes[day[0] : day[-1] + 1] = [self._cause_of_day(limits[day])] * len(day)
        return [None if ok else cause for ok, cause in zip(feasible, causes, strict=True)]

    def _cause_of_day(self, limits: Limits) -> str:
        """That of its first interval that fails alone, or else what links the intervals."""
        more = self.system.extensions
        alone = self._one_by_one.clear(replace(limits, others={})).causes
        links = {"daily energy limits": len(more.shifting), "ramp limits": len(more.ramps)}
        named = " and ".join(name for name, count in links.items() if count)
        return next(filter(None, alone), f"the {named}")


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
