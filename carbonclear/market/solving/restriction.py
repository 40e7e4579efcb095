"""The part of a program that a solver is given, which grows until its optimum is the whole's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Flags, Floats, Ints, no_floats, no_ints
from carbonclear.market.solving.linear import Constraints, Problems
from carbonclear.market.solving.pairs import Pairs
from carbonclear.market.solving.program import Program
from carbonclear.market.solving.shift_factors import ShiftFactors

_OVERLOAD_MW = 1e-6
# Relieving the worst overloads usually relieves many others.
_LINES_A_ROUND = 40
_NEARLY_FULL = 0.9


@dataclass(frozen=True)
class Optima:
    """Values and duals, one row a window. They mean nothing where it is infeasible.

    Attributes:
        solvers: The one that settled each interval of each window.
    """

    feasible: Flags
    solvers: np.ndarray
    values: Floats
    duals: Floats

    def __getitem__(self, windows: Ints | slice) -> "Optima":
        return Optima(*(part[windows] for part in vars(self).values()))

    def __setitem__(self, windows: Ints | slice, newer: "Optima") -> None:
        for ours, theirs in zip(vars(self).values(), vars(newer).values(), strict=True):
            ours[windows] = theirs


class Restriction:
    """Some of a program's variables, with the rows that they stand in.

    Stating a flow states its line's limit. Numbers beyond the program's columns are `pairs`.

    Args:
        held: The value of each variable that is left out. Default: zero.
        by_interval: Whether to state a line only in the intervals in which it is nearly full.
    """

    def __init__(
        self,
        program: Program,
        network: ShiftFactors | None,
        columns: Ints,
        pairs: Pairs | None = None,
        held: Floats | None = None,
        *,
        by_interval: bool = False,
    ) -> None:
        self.program, self._network, self._pairs = program, network, pairs
        self.held = np.zeros(len(program.cost)) if held is None else held.copy()
        self._by_interval = by_interval
        self._whole = network.matrix if network else program.matrix
        self.columns, self.rows, self._pair_costs = no_ints(), no_ints(), no_floats()
        self.entries = sparse.csc_array((len(program.target), 0))
        self.combinations = sparse.csr_array((0, len(program.target)))
        self.is_stated = np.zeros(len(program.cost), dtype=np.bool_)
        if network:
            self.held[network.eliminated] = 0.0
        self.add(columns)

    @staticmethod
    def without_lines(program: Program, network: ShiftFactors | None) -> "Restriction":
        eliminated = network.eliminated if network else no_ints()
        return Restriction(program, network, np.setdiff1d(range(len(program.cost)), eliminated))

    def positions(self, columns: Ints) -> Ints:
        """Where the solver has these variables, all of which must be stated."""
        order = np.argsort(self.columns)
        return order[np.searchsorted(self.columns, columns, sorter=order)]

    def add(self, columns: Ints) -> bool:
        """Whether any of them is new."""
        new = np.setdiff1d(columns, self.columns)
        if not len(new) and len(self.columns):
            return False
        own, pairs = np.split(new, [np.searchsorted(new, len(self.held))])
        entries = self._whole[:, own]
        if self._pairs and len(pairs):
            entries = sparse.hstack([entries, self._pairs.entries(pairs)], format="csc")
            self._pair_costs = np.concatenate([self._pair_costs, self._pairs.costs(pairs)])
        rows = entries.indices
        if not len(self.columns):  # a row whose variables are all held may still be violated
            target = self.program.target - self.program.matrix @ self.held
            is_network = np.isin(range(len(target)), self.program.row_numbers("flow"))
            rows = np.union1d(rows, np.flatnonzero((np.abs(target) > _OVERLOAD_MW) & ~is_network))
        self._add_rows(rows)
        self.columns = np.concatenate([self.columns, new])
        self.is_stated[own], self.held[own] = True, 0.0
        self.entries = sparse.hstack([self.entries, entries], format="csc")
        self._is_own = self.columns < len(self.held)
        matrix = sparse.csc_array(self.combinations @ self.entries)
        self.constraints = Constraints(
            matrix, self.program.cones, self.positions(self.program.in_cones)
        )
        return True

    def problems(self, whole: Problems) -> Problems:
        """These windows as the solver is given them."""
        shape = (len(whole), len(self.columns))
        cost, lower, upper = np.zeros(shape), np.zeros(shape), np.full(shape, np.inf)
        own = self.columns[self._is_own]
        cost[:, self._is_own], cost[:, ~self._is_own] = whole.cost[:, own], self._pair_costs
        lower[:, self._is_own], upper[:, self._is_own] = whole.lower[:, own], whole.upper[:, own]
        target = self.program.target - self._whole @ self.held
        target = self.combinations @ (
            target + (self._network.target_change if self._network else 0)
        )
        return Problems(cost, np.broadcast_to(target, (len(whole), len(target))), lower, upper)

    def widened(self, small: Optima) -> Optima:
        """The solver's optima with every variable and row of the program."""
        values = np.tile(self.held, (len(small.values), 1))
        values[:, self.columns[self._is_own]] = small.values[:, self._is_own]
        duals = np.ascontiguousarray((self.combinations.T @ small.duals.T).T)
        if self._network:
            self._network.complete(values, duals)
        return Optima(small.feasible, small.solvers, values, duals)

    def settle(
        self,
        windows: Problems,
        solve: Callable[[Ints], Optima],
        grow: Callable[[Problems, Optima], Flags] | None = None,
    ) -> Optima:
        """Solve until no window needs more of the program. The one loop over line limits.

        Args:
            solve: Gives the optima of some of the windows, as the solver has them.
            grow: Adds what some windows lack, and gives which they are. Default: their lines.
        """
        waiting, grow = np.arange(len(windows)), grow or self.add_lines
        latest = optima = self.widened(solve(waiting))
        while (lacks := grow(windows, latest)).any():
            if not lacks.all():
                waiting, windows = waiting[lacks], windows[np.flatnonzero(lacks)]
            optima[waiting] = latest = self.widened(solve(waiting))
        return optima

    def add_lines(
        self, windows: Problems, optima: Optima, beyond_mw: float = _OVERLOAD_MW
    ) -> Flags:
        """State the lines that are this far beyond their limit. Gives the windows that have any."""
        if not self._network:
            return np.zeros(len(windows), dtype=np.bool_)
        flows = self._network.flows
        flow, lower, upper = (
            part[:, flows] for part in (optima.values, windows.lower, windows.upper)
        )
        excess = np.maximum(flow - upper, lower - flow) - beyond_mw
        excess[:, self.is_stated[flows]] = excess[~optima.feasible] = 0.0
        is_overloaded = np.asarray((excess > 0).any(axis=1))
        if is_overloaded.any() and self._by_interval:
            self.add(
                flows[nearly_full(flow, lower, upper, _NEARLY_FULL)[is_overloaded].any(axis=0)]
            )
        elif is_overloaded.any():
            by_line = flows.reshape(self.program.intervals, -1)
            worst = excess.reshape(-1, by_line.shape[1]).max(axis=0)
            lines = np.argsort(-worst)[:_LINES_A_ROUND]
            self.add(by_line[:, lines[worst[lines] > 0]].ravel())
        return is_overloaded

    def _add_rows(self, rows: Ints) -> None:
        network = self._network
        new = np.setdiff1d(network.stands_for[rows] if network else rows, self.rows)
        every = sparse.eye_array(len(self.program.target), format="csr")
        weights = network.combinations(new) if network else every[new]
        self.combinations = sparse.vstack([self.combinations, weights], format="csr")
        self.rows = np.concatenate([self.rows, new])


def nearly_full(flow: Floats, lower: Floats, upper: Floats, share: float) -> Flags:
    return (flow / share > upper) | (flow / share < lower) | (flow > upper) | (flow < lower)
