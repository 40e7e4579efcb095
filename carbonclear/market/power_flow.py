"""DC power flow: the angles and flows that follow from the power put in at each bus."""

from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from carbonclear.errors import InputError
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.matrices import membership

if TYPE_CHECKING:
    from carbonclear.market.components.lines import Network

_ROUNDING_NOISE = 1e-12


class PowerFlow:
    """A network with its susceptance matrix factorised.

    Attributes:
        outflow: Turns branch flows into the net flow out of each bus.
        island: Each bus's island, counting AC branches only.
        reference_buses: One bus on each island, whose angle is zero.
    """

    def __init__(self, network: "Network") -> None:
        self.network = network
        buses = network.bus_count
        self.outflow = membership(network.from_bus, buses) - membership(network.to_bus, buses)
        self.ac_branches = np.flatnonzero(~network.is_dc)
        self.dc_branches = np.flatnonzero(network.is_dc)

        touches = abs(self.outflow[:, self.ac_branches])
        self.island_count, island = connected_components(touches @ touches.T, directed=False)
        self.island: Ints = island.astype(np.int64)
        self.reference_buses = np.unique(self.island, return_index=True)[1]
        self._other_buses = np.setdiff1d(np.arange(buses), self.reference_buses)

        self._flow_per_angle = (self.outflow * network.susceptance_mw_per_rad).T.tocsr()
        self._shifter_flow_mw = -network.susceptance_mw_per_rad * network.phase_shift_rad
        susceptance = (self.outflow @ self._flow_per_angle)[self._other_buses][:, self._other_buses]
        try:
            self._factors = splu(sparse.csc_array(susceptance))
        except RuntimeError as error:
            raise InputError(
                "The network has no unique power flow: positive and negative reactances cancel "
                "exactly. Check the reactances of parallel branches."
            ) from error

    def angles(self, injection_mw: Floats) -> Floats:
        """Bus angles in radians for injections that balance on each island, a row an interval."""
        return self._solve(injection_mw - self.outflow @ self._shifter_flow_mw)

    def flows(self, angles_rad: Floats) -> Floats:
        """Flows in MW on all branches, zero on the DC ones."""
        flows: Floats = (self._flow_per_angle @ angles_rad.T).T + self._shifter_flow_mw
        return flows

    def shift_factors(self, branches: Ints) -> Floats:
        """The MW on each branch (row) per MW sent from a bus (column) to its reference bus."""
        factors = self._solve(self._flow_per_angle[branches].toarray())
        factors[np.abs(factors) < _ROUNDING_NOISE] = 0.0
        return factors

    def circulating_flows(self) -> Floats:
        """The flows that phase shifters drive when no bus puts in any power."""
        flows: Floats = self.flows(self.angles(np.zeros((1, self.network.bus_count))))[0]
        return flows

    def price_differences(self, by_branch: Floats) -> Floats:
        """What a charge on each AC branch's flow adds to each bus's price, a row an interval.

        It is measured from the island's reference bus.
        """
        return -self._solve(by_branch @ self._flow_per_angle)

    def _solve(self, by_bus: Floats) -> Floats:
        solved = np.zeros_like(by_bus)
        solved[:, self._other_buses] = self._factors.solve(by_bus[:, self._other_buses].T).T
        return solved
