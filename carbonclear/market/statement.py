"""A CVXPY problem under construction: named variables and constraints, and the shared balances."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import cvxpy as cp
import numpy as np

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import membership

# In $/MWh, on what should not happen for nothing. It is far below the checks' tolerance.
TIE_COST = 1e-4
# The variable that adds up `Statement.losses`, and its equation.
ALL_LOSSES = "all_losses"

# Where a cost is reported. A penalty lowers welfare alone, and a tie-breaker is not reported.
Account = Literal["market", "generation", "penalty", "tie-breaker"]
Numbers = Floats | float


@dataclass(frozen=True)
class Declared:
    """A variable with the bounds of its rows, which a component may change by interval."""

    variable: cp.Variable
    lower: Floats
    upper: Floats
    supply_class: Ints
    is_whole: bool


@dataclass(frozen=True)
class Undecided:
    """Committed units while their states are variables. One row a generator, zero for the others.

    Attributes:
        offline_mw: The part of its maximum that being off takes away.
        minimum_mw: What being on adds to its minimum.
    """

    start: cp.Expression
    stop: cp.Expression
    offline_mw: cp.Expression
    minimum_mw: cp.Expression


class Statement:
    """Every expression has a row for each thing and a column for each interval, in MW.

    Attributes:
        injection: The net power put in at each bus.
        supplied: The power in each pool, which must be assigned.
        demanded: The power that each demand class takes from its region's pools.
        losses: All that is lost in the network, as one row. None if nothing is.
        served: The power that each bid gets, which lost load takes from `demand`.
        follows_angles: Whether flows are those of DC power flow. If not, a component states them.
        costs: What each row of a variable costs in $/MWh, by account and by the variable's name.
    """

    dispatch: cp.Variable
    demand: cp.Variable
    served: cp.Expression

    def __init__(self, form: Formulation) -> None:
        self.form = form
        self.variables: dict[str, Declared] = {}
        self.constraints: dict[str, cp.Constraint] = {}
        self.cones: list[cp.Constraint] = []
        self.by_class: list[str] = []
        self.least: list[str] = []
        self.costs: dict[tuple[Account, str], Floats] = {}
        self.injection = self._nothing(form.grid.network.bus_count)
        self.supplied = self._nothing(form.pool_count)
        self.demanded = self._nothing(form.bids.class_count)
        self.losses: cp.Expression | None = None
        self.follows_angles = True
        self.undecided: Undecided | None = None

    @cached_property
    def flow(self) -> cp.Variable:
        """That of each AC branch, at its middle. Several components may constrain it."""
        network, lines = self.form.grid.network, self.form.grid.ac_branches
        lower, upper = network.min_flow_mw[lines], network.max_flow_mw[lines]
        return self.variable("flow", len(lines), lower, upper)

    def variable(
        self,
        name: str,
        count: int,
        lower: Numbers = 0.0,
        upper: Numbers = np.inf,
        *,
        supply_class: Ints | int = 0,
        once: bool = False,
        is_whole: bool = False,
    ) -> cp.Variable:
        """A row for each of `count` things.

        Args:
            supply_class: That of each row, so that the engine can leave out those not in use.
            once: One column for the window, in place of one for each interval.
            is_whole: Whether it will be held to whole numbers.
        """
        if name in self.variables:
            raise ValueError(f"Two components call a variable '{name}'.")
        variable = cp.Variable((count, 1 if once else self.form.intervals), name=name)
        ends = np.zeros(count) + lower, np.zeros(count) + upper
        classes = np.zeros(count, np.int64) + supply_class
        self.variables[name] = Declared(variable, *ends, classes, is_whole)
        return variable

    def require(self, name: str, constraint: cp.Constraint, *, by_class: bool = False) -> None:
        """State a convex constraint. Its dual is in $/MWh.

        That of an equation is what one more MW on its right side would cost. That of an inequality
        is what one more MW of room would gain, and so is never negative. `by_class` marks a balance
        of each supply class, with what comes in on its left.
        """
        if name in self.constraints:
            raise ValueError(f"Two components call a constraint '{name}'.")
        self.constraints[name] = constraint
        self.by_class += [name] * by_class

    def require_norm(self, parts: list[cp.Expression], at_most: cp.Expression) -> None:
        """State a cone for each thing and interval: √(Σ parts²) ≤ `at_most`."""
        if at_most.size:
            flat = cp.vstack([cp.vec(part, order="F") for part in parts])
            self.cones.append(cp.SOC(cp.vec(at_most, order="F"), flat))

    def pay(self, usd_per_mwh: Numbers, variable: cp.Variable, account: Account) -> None:
        self.costs[account, variable.name()] = np.zeros(variable.shape[0]) + usd_per_mwh

    def inject(self, bus: Ints, power: cp.Expression) -> None:
        self.injection += membership(bus, self.injection.shape[0]) @ power

    def supply(self, pool: Ints, power: cp.Expression) -> None:
        self.supplied += membership(pool, self.supplied.shape[0]) @ power

    def take(self, demand_class: Ints, power: cp.Expression) -> None:
        self.demanded += membership(demand_class, self.demanded.shape[0]) @ power

    def lose(self, bus: Ints, power: cp.Expression) -> None:
        """Draw power at these buses, for which all consumers answer."""
        self.inject(bus, -power)
        lost = np.ones((1, len(bus))) @ power
        self.losses = lost if self.losses is None else self.losses + lost

    def lose_on(self, branches: Ints, power: cp.Variable) -> None:
        """Likewise, half at each end. Where losing costs nothing, the engine loses the least."""
        network = self.form.grid.network
        self.lose(network.from_bus[branches], power / 2)
        self.lose(network.to_bus[branches], power / 2)
        self.least.append(power.name())

    def output_of(self, generators: Ints) -> cp.Expression:
        """The component must list them in `named_generators`."""
        return self.form.offers.blocks_of(generators) @ self.dispatch

    def demand_of(self, consumers: Ints) -> cp.Expression:
        """The component must list them in `named_consumers`."""
        return self.form.bids.blocks_of(consumers) @ self.demand

    def offline_mw(self, generators: Ints) -> cp.Expression | float:
        """The part of these generators' maximum that the commitment being decided takes away."""
        return self.undecided.offline_mw[generators] if self.undecided else 0.0

    def online_minimum_mw(self, generators: Ints) -> cp.Expression | float:
        """Likewise what it adds to their minimum."""
        return self.undecided.minimum_mw[generators] if self.undecided else 0.0

    def problem(self) -> cp.Problem:
        """Without the variables' bounds and the intervals' weights, which compiling adds."""
        # Every variable has a term, or CVXPY would drop one that no constraint needs.
        prices = {name: np.zeros(len(declared.lower)) for name, declared in self.variables.items()}
        for (_, name), price in self.costs.items():
            prices[name] += price
        cost = sum(
            cp.sum(price @ self.variables[name].variable)
            for name, price in prices.items()
            if len(price)
        )
        return cp.Problem(cp.Minimize(cost), [*self.constraints.values(), *self.cones])

    def _nothing(self, count: int) -> cp.Expression:
        return cp.Constant(np.zeros((count, self.form.intervals)))
