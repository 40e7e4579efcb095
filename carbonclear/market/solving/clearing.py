"""The tuned path: clear many intervals of one market."""

import numpy as np

from carbonclear.errors import RunError
from carbonclear.market.matrices import sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.sides import MergedSide, literal_sides, step_limits, with_classes
from carbonclear.market.solving.adjustments import Adjustments, settle_adjustments
from carbonclear.market.solving.optimiser import Optima, Optimiser
from carbonclear.market.system import Ints, Limits, Market, SolverName, System

_SHORTFALL_MW = 1e-6


class Clearer:
    """Clears one market of one system. Use each from one thread only."""

    def __init__(self, system: System, market: Market, solver: SolverName = "ecos") -> None:
        self.system, self.market = system, market
        offers, bids = literal_sides(system, market)
        # Without carbon bids the assignment costs nothing, so one class serves all generators.
        factors = offers.class_values * bids.class_values.any()
        self._generator_class = np.unique(factors, return_inverse=True)[1]
        self._consumer_class = np.unique(bids.class_values, return_inverse=True)[1]
        self._offers = MergedSide(with_classes(offers, factors))
        self._bids = MergedSide(with_classes(bids, bids.class_values))
        self._grid = PowerFlow(system.network)
        self._optimiser = self._new_optimiser(solver, np.zeros(0, dtype=np.int64))

    def clear(self, limits: Limits) -> Outcome:
        steps = step_limits(self.system, limits)
        optima, adjustments = self._solve(
            Limits(
                self._offers.merge(steps.min_dispatch_mw),
                self._offers.merge(steps.max_dispatch_mw),
                self._bids.merge(steps.min_demand_mw),
                self._bids.merge(steps.max_demand_mw),
            )
        )
        generators = self.system.generators
        step_mw = self._offers.split(
            optima.dispatch_mw, steps.min_dispatch_mw, steps.max_dispatch_mw
        )
        causes = infeasibility_causes(limits)
        return Outcome(
            system=self.system,
            market=self.market,
            causes=[None if ok else why for ok, why in zip(optima.feasible, causes, strict=True)],
            solvers=["highs" if by_highs else "ecos" for by_highs in optima.by_highs],
            dispatch_mw=sum_by(step_mw, generators.steps.generator, len(generators.bus)),
            demand_mw=self._bids.split(optima.demand_mw, steps.min_demand_mw, steps.max_demand_mw),
            generator_adjustment=adjustments.supply[:, self._generator_class],
            consumer_adjustment=adjustments.demand[:, self._consumer_class],
            nodal_price=optima.nodal_price + adjustments.shift,
            angle_rad=optima.angle_rad,
            flow_mw=optima.flow_mw,
            shadow_price=optima.shadow_price,
        )

    def _solve(self, limits: Limits) -> tuple[Optima, Adjustments]:
        optima = self._optimiser.solve(limits)
        adjustments = self._adjust(optima)
        if len(doubtful := np.flatnonzero(optima.feasible & ~adjustments.sound)):
            highs = self._new_optimiser("highs", self._optimiser.watched)
            optima.overwrite(doubtful, highs.solve(limits[doubtful]))
            adjustments = self._adjust(optima)
            if (optima.feasible & ~adjustments.sound).any():
                raise RunError(
                    "Neither solver gave carbon adjustments that fit its own assignment. "
                    "Look for extreme emission factors or carbon costs."
                )
        return optima, adjustments

    def _adjust(self, optima: Optima) -> Adjustments:
        offers, bids = self._offers.side, self._bids.side
        return settle_adjustments(
            offers.class_values,
            bids.class_values,
            (offers.by_class(optima.dispatch_mw), bids.by_class(optima.demand_mw)),
            (optima.supply_duals, optima.demand_duals),
        )

    def _new_optimiser(self, solver: SolverName, watched: Ints) -> Optimiser:
        return Optimiser(self._grid, self._offers.side, self._bids.side, solver, watched)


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
