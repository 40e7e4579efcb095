"""An accelerator: DC power flow without the angles, and with only the lines that matter.

Σ injections on an island = 0                            dual: price at its reference bus
flow = shift factors · injections + circulating flow     dual: shadow price

Each of these rows is a combination of the model's own, so no component has to know of them.
"""

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.matrices import membership
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.solving.program import Program


class ShiftFactors:
    """The network of a program, eliminated.

    Attributes:
        matrix: The program's, but a flow stands only in its own row and an angle in none.
        target_change: What turns the program's target into that matrix's.
        stands_for: For each row the one that replaces it: for a bus, that of its reference bus.
        flows: The columns of the AC branches' flows, interval after interval.
        eliminated: Those with the angles' columns.
    """

    def __init__(self, program: Program, grid: PowerFlow) -> None:
        self._grid, self._intervals = grid, program.intervals
        self._balance, self._flow_rows = program.rows["balance"], program.row_numbers("flow")
        self._angles, self.flows = program.columns["angle"], program.column_numbers("flow")
        self.eliminated = np.concatenate([self.flows, program.column_numbers("angle")])
        height, width = program.matrix.shape
        is_kept = ~np.isin(np.arange(width), self.eliminated)
        own_rows = (np.ones(len(self.flows)), (self._flow_rows, self.flows))
        self.matrix = sparse.csc_array(
            program.matrix @ sparse.diags_array(is_kept * 1.0)
            + sparse.csc_array(own_rows, (height, width))
        )
        self._injection = sparse.csr_array(self.matrix[self._balance])
        self._no_injection = program.target[self._balance]
        self.target_change = np.zeros(height)
        circulating = np.tile(grid.circulating_flows()[grid.ac_branches], program.intervals)
        circulating *= program.scale[self.flows]
        self._weights = program.scale[self._angles].reshape(program.intervals, -1)[:, :1]
        self.target_change[self._flow_rows] = circulating - program.target[self._flow_rows]

        self._bus_rows = program.row_numbers("balance").reshape(program.intervals, -1)
        self.stands_for = np.arange(height)
        self.stands_for[self._balance] = self._bus_rows[
            :, grid.reference_buses[grid.island]
        ].ravel()
        self._sums = membership(self.stands_for, height)

    @staticmethod
    def of(program: Program, grid: PowerFlow) -> "ShiftFactors | None":
        """None if a flow or an angle has a cost, or stands in another component's constraint."""
        if "angle" not in program.columns:
            return None
        columns = np.concatenate([program.column_numbers(name) for name in ("flow", "angle")])
        rows = np.concatenate([program.row_numbers(name) for name in ("balance", "flow")])
        is_alone = np.isin(program.matrix[:, columns].indices, rows).all()
        return ShiftFactors(program, grid) if is_alone and not program.cost[columns].any() else None

    def combinations(self, rows: Ints) -> sparse.csr_array:
        """For each of these rows, the weights of the rows of `matrix` that add up to it."""
        sums = self._sums[rows]
        if not len(which := np.flatnonzero(np.isin(rows, self._flow_rows))):
            return sums
        lines = self._grid.ac_branches
        interval, line = np.divmod(rows[which] - self._flow_rows[0], len(lines))
        distinct, line = np.unique(line, return_inverse=True)
        factors = sparse.coo_array(self._grid.shift_factors(lines[distinct])[line])
        places = which[factors.row], self._bus_rows[interval[factors.row], factors.col]
        return sums - sparse.csr_array((factors.data, places), sums.shape)

    def complete(self, values: Floats, duals: Floats) -> None:
        """Fill in the angles, the flows and the duals of the flows' rows. One row a window."""
        grid, count = self._grid, len(values)
        injection = (self._injection @ values.T).T - self._no_injection
        weights = np.tile(self._weights, (count, 1))
        angles = grid.angles(injection.reshape(len(weights), -1) / weights)
        flows = grid.flows(angles)[:, grid.ac_branches]
        values[:, self._angles] = (angles * weights).reshape(count, -1)
        values[:, self.flows] = (flows * weights).reshape(count, -1)
        prices = duals[:, self._balance].reshape(count * self._intervals, -1)
        duals[:, self._flow_rows] += (prices @ grid.outflow[:, grid.ac_branches]).reshape(count, -1)
