"""The tuned path: clear many intervals or days of one market."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from carbonclear.market.arrays import Flags
from carbonclear.market.borders import islands
from carbonclear.market.components.data import Contracts, Extensions, Regions
from carbonclear.market.ledger import Claims
from carbonclear.market.matrices import sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.blocks import Blocks
from carbonclear.market.solving.engine import Engine
from carbonclear.market.solving.solution import Solution
from carbonclear.market.system import DEFAULT_SOLVER, Limits, Market, SolverName, System
from carbonclear.market.well_mixed import along_the_flows, well_mixed

_SHORTFALL_MW = 1e-6


class Clearer:
    """Clears one market of one system. Use each from one thread only."""

    def __init__(self, system: System, market: Market, solver: SolverName = DEFAULT_SOLVER) -> None:
        self.system, self.market, self._solver = system, market, solver
        # Without carbon bids the assignment costs nothing, so one class serves all generators.
        self._is_free = not system.carbon_costs(market).any()
        self._blocks = Blocks(system, market, by_factor=not self._is_free)
        self._engine = Engine(self._blocks.form, solver)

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
        blocks, form = self._blocks, self._blocks.form
        solution, grid = self._engine.solve(blocks.limits(limits)), form.grid
        generators, contracts = self.system.generators, self.system.extensions.contracts
        regions = form.extensions.regions
        pools = solution.dual("supply", regions.count, len(form.classes))
        shift = self._cleanest_adjustment(pools)
        pools = pools - shift[:, :, None]
        own = pools[:, regions.at(generators.bus), blocks.generator_class]
        claims = self._claims(solution, pools, shift, limits) if form.extensions else None
        if claims:  # a contracted share earns its contract's price, not the pool's
            premium = claims.contract_price - own[:, contracts.generator]
            own += sum_by(contracts.share * premium, contracts.generator, own.shape[1])
        dispatch_mw = blocks.dispatch_mw(solution.values["dispatch"], limits)
        flow_mw, shadow_price = np.zeros((2, len(limits), len(grid.network.is_dc)))
        for name, branches in (("flow", grid.ac_branches), ("dc_flow", grid.dc_branches)):
            flow_mw[:, branches] = solution.values[name]
            shadow_price[:, branches] = -solution.reduced_costs[name]
        demand = solution.duals["demand"] + shift[:, form.demand_region]
        return Outcome(
            system=self.system,
            market=self.market,
            causes=self._causes(limits, solution.feasible),
            solvers=solution.solvers.tolist(),
            dispatch_mw=dispatch_mw,
            varying_cost_usd=limits.cost_of(dispatch_mw),
            demand_mw=blocks.demand_mw(solution.values["demand"], limits),
            generator_adjustment=own,
            consumer_adjustment=demand[:, blocks.consumer_class],
            nodal_price=solution.duals["balance"]
            + shift[:, regions.at(np.arange(len(grid.island)))],
            angle_rad=solution.values["angle"],
            flow_mw=flow_mw,
            shadow_price=shadow_price,
            claims=claims,
        )

    def _cleanest_adjustment(self, pools: np.ndarray) -> np.ndarray:
        """By region: that of the cleanest class, where it is lowest on the region's island."""
        borders = self._blocks.form.borders
        island = islands(pools.shape[1], borders.origin, borders.destination)
        least = np.full((island.max() + 1, len(pools)), np.inf)
        np.minimum.at(least, island, pools[:, :, 0].T)
        return least[island].T

    def _claims(
        self, solution: Solution, pools: np.ndarray, shift: np.ndarray, limits: Limits
    ) -> Claims:
        form = self._blocks.form
        more, classes, borders = form.extensions, form.classes, form.borders
        by_store, days = classes.discharged_as.shape, limits.days()
        level = solution.value("level", *by_store)
        forward = np.subtract(*solution.value("sent", 2, len(borders), len(classes)).swapaxes(0, 1))
        daily = solution.dual("daily", len(more.shifting))[: len(days)]
        buyer_region = form.demand_region[form.bids.class_of(more.contracts.consumer)]
        return Claims(
            classes=classes,
            borders=borders,
            pool_adjustment=pools,
            charge_mw=solution.value("charge", *by_store),
            discharge_mw=solution.value("discharge", *by_store),
            # Any constant can be added to a cyclic state of charge. Make its minimum zero.
            level_mwh=np.concatenate([level[day] - level[day].min(axis=0) for day in days]),
            stored_value=solution.dual("level", *by_store),
            power_price=solution.dual("power", len(more.stores)),
            energy_price=solution.dual("energy", len(more.stores)),
            daily_price=np.repeat(daily, list(map(len, days)), axis=0),
            ramp_price=solution.dual("ramp", len(more.ramps)),
            delivered_mw=solution.value("delivered", len(more.contracts)),
            released_mw=solution.value("released", len(more.contracts)),
            contract_price=solution.dual("contract", len(more.contracts)) - shift[:, buyer_region],
            sent_mw=np.concatenate([forward, -forward], axis=1).clip(0),
            delivery_price=solution.dual("border", len(borders)),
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
