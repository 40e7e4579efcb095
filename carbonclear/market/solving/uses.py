"""What the variables that draw on a balance would pay, which is the least that its dual may be."""

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.solving.linear import Problems
from carbonclear.market.solving.program import ASSIGNMENT, Program

_MOST_STORES_IN_A_ROW = 10
# A cyclic store with a standing loss reaches its price only after many laps of its cycle.
_DOUBLINGS_FOR_LAPS = 26
_AT_BOUND_MW = 1e-6
_NOISE_USD_PER_MWH = 1e-9
# Keeps a long product of standing losses above zero.
_LEAST_KEPT = 1e-100


class Uses:
    """The variables that draw on some rows. Each sets a floor under its row's dual.

    A variable that only carries a class on to the next interval is a link of a chain. A chain can
    be a year long, so its floors are found by doubling the number of links in view.
    """

    def __init__(self, program: Program, rows: Ints, regions: int) -> None:
        drawn = sparse.coo_array(sparse.csr_array(program.matrix)[rows])
        pairs = [program.column_numbers(name) for name in ASSIGNMENT if name in program.columns]
        is_use = (drawn.data < -1e-9) & ~np.isin(drawn.col, np.concatenate(pairs))
        self._row, self._column = rows[drawn.row[is_use]], drawn.col[is_use]
        self._weight, count = -drawn.data[is_use], is_use.sum()
        self._height = len(program.target)
        self._own = sparse.csr_array(
            (self._weight, (range(count), self._row)), (count, self._height)
        )
        others = sparse.coo_array(program.matrix[:, self._column].T + self._own)
        others.eliminate_zeros()
        is_link = np.isin(others.col, program.class_rows) & np.isin(
            self._row[others.row], program.class_rows
        )
        self._links, self._next = others.row[is_link], others.col[is_link]
        self._kept = others.data[is_link] / self._weight[self._links]
        self._others = sparse.csr_array(
            (others.data[~is_link], (others.row[~is_link], others.col[~is_link])), others.shape
        )
        self._starts = np.flatnonzero(np.diff(self._row, prepend=-1))
        self._doublings = program.intervals.bit_length() + _DOUBLINGS_FOR_LAPS
        # On its way a class may cross every region and pass through a store, several times over.
        self._most_steps = _MOST_STORES_IN_A_ROW * (regions + 4)

    def exhausted_mw(self, windows: Problems, values: Floats) -> Floats | float:
        """By row, what is drawn by variables that are at their upper bound."""
        if not len(self._row):
            return 0.0
        drawn_mw = values[:, self._column] * ~self._can_rise(windows, values)
        return np.asarray((self._own.T @ drawn_mw.T).T)

    def raise_duals(self, duals: Floats, best: Ints, windows: Problems, values: Floats) -> None:
        """Raise each dual to its highest floor until none rises, and note what sets it."""
        if not len(self._row):
            return
        column, rows = self._column, self._row[self._starts]
        cost = np.where(self._can_rise(windows, values), windows.cost[:, column], np.inf)
        for _ in range(self._most_steps):
            floors = ((self._others @ duals.T).T - cost) / self._weight
            keeping, floors[:, self._links] = floors[:, self._links], -np.inf
            highest = np.maximum.reduceat(floors, self._starts, axis=1)
            rises = highest > duals[:, rows] + _NOISE_USD_PER_MWH
            if not rises.any():
                return
            is_raised = np.zeros(duals.shape, dtype=np.bool_)
            is_raised[:, rows], duals[:, rows] = rises, np.where(rises, highest, duals[:, rows])
            window, use = np.nonzero(is_raised[:, self._row] & (floors == duals[:, self._row]))
            best[window, self._row[use]] = column[use]
            if is_raised[:, self._next].any():
                self._raise_along_chains(duals, best, keeping)

    def _raise_along_chains(self, duals: Floats, best: Ints, gain: Floats) -> None:
        """Each link's floor is `gain` + the share that it keeps × the next row's dual."""
        rows, later, kept = self._row[self._links], self._next, self._kept
        link_of = np.full(self._height, -1)
        link_of[rows] = np.arange(len(rows))
        gain = np.where(np.abs(gain) < _NOISE_USD_PER_MWH, 0.0, gain)
        ours = before = duals[:, rows]
        for _ in range(self._doublings):
            duals[:, rows] = ours = np.maximum(ours, gain + kept * duals[:, later])
            link = link_of[later]
            gain = np.where(link < 0, -np.inf, gain + kept * gain[:, link])
            kept, later = (
                np.where(link < 0, 1.0, np.maximum(kept * kept[link], _LEAST_KEPT)),
                np.where(link < 0, later, later[link]),
            )
        has_risen = ours > before + _NOISE_USD_PER_MWH
        best[:, rows] = np.where(has_risen, self._column[self._links], best[:, rows])

    def _can_rise(self, windows: Problems, values: Floats) -> np.ndarray:
        return values[:, self._column] < windows.upper[:, self._column] - _AT_BOUND_MW
