"""An interval or a day of a large grid, from a small problem that starts where HiGHS points.

Shift factors are dense, so a day with all its offers and congested branches is slow to solve. Here
a branch is stated only in the intervals in which it is full, and what is far from marginal is held
at its bound. Both are relaxed until the solution is optimal for the whole problem.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import membership
from carbonclear.market.solving.optima import Optima, spread_over_network
from carbonclear.market.solving.program import Program, compile_program
from carbonclear.market.solving.solvers import Solver
from carbonclear.market.system import Limits, SolverName

_OVERLOAD_MW = 1e-6
_GAIN_USD_PER_MWH = 1e-7
_MARGINAL_USD_PER_MWH = 0.5
_NEARLY_FULL, _FULL = 0.9, 0.99
_NEARLY_MARGINAL = 0.15  # the share of each kind of variable that starts free
_PAIRS_A_CLASS = 3


class Sifter:
    def __init__(self, form: Formulation, solver: SolverName) -> None:
        self._form, self._solver = form, solver
        self._program = compile_program(replace(form, watched=np.zeros(0, dtype=np.int64)))
        self._injection = _injection_matrix(form, self._program)

    def solve(self, limits: Limits, pilot: Optima) -> Optima:
        """`pilot` is the optimum of each interval alone."""
        program, network = self._program, self._form.grid.network
        (lower,), (upper,), (cost,) = (*program.bounds(limits), program.costs(limits))
        is_stated = self._overload(pilot.flow_mw / _NEARLY_FULL) > 0
        reduced_cost = self._reduced_costs(cost, pilot)
        is_held = self._far_from_marginal(reduced_cost) & pilot.feasible.all()
        held_at = np.where(reduced_cost > 0, lower, upper)
        is_held &= np.isfinite(held_at)
        solver: SolverName = "highs"  # it is quicker at finding what matters
        if self._form.intervals == 1:
            solver = self._solver
            is_held, held_at, is_stated = self._narrowest(pilot, reduced_cost, lower, upper)
        while True:
            bounds = np.where(is_held, held_at, lower), np.where(is_held, held_at, upper)
            optima = self._solve_as_stated(is_stated, *bounds, cost, solver)
            if not optima.feasible.all():
                if not is_held.any():
                    return optima
                is_held[:] = False
                continue
            reduced_cost = self._reduced_costs(cost, optima)
            gain = np.where(held_at == lower, -reduced_cost, reduced_cost)
            would_move = is_held & (gain > _GAIN_USD_PER_MWH) & (lower < upper)
            overloaded = (self._overload(optima.flow_mw) > _OVERLOAD_MW) & ~is_stated
            if not (would_move.any() or overloaded.any()):
                if solver == self._solver:
                    return optima
                solver = self._solver
                is_held, held_at, is_stated = self._narrowest(optima, reduced_cost, lower, upper)
                continue
            if solver == "highs":  # more variables cost it less than another round
                is_near = ~self._far_from_marginal(reduced_cost)
                would_move[program.columns["assigned"]] &= not (would_move & is_near).any()
                is_held &= ~is_near
            is_held &= ~would_move
            is_stated |= (self._overload(optima.flow_mw / _NEARLY_FULL) > 0) & ~network.is_dc

    def _narrowest(
        self, optima: Optima, reduced_cost: Floats, lower: Floats, upper: Floats
    ) -> tuple[Flags, Floats, Flags]:
        """What to hold, where, and which branches to state, without losing any other optimum."""
        held_at = np.where(reduced_cost > 0, lower, upper)
        is_held = (np.abs(reduced_cost) > _MARGINAL_USD_PER_MWH) & np.isfinite(held_at)
        return is_held, held_at, self._overload(optima.flow_mw / _FULL) > 0

    def _overload(self, flow_mw: Floats) -> Floats:
        network = self._form.grid.network
        excess = np.maximum(flow_mw - network.max_flow_mw, network.min_flow_mw - flow_mw)
        return np.where(network.is_dc, -np.inf, excess)

    def _reduced_costs(self, cost: Floats, optima: Optima) -> Floats:
        program, duals = self._program, np.zeros(len(self._program.target))
        for name, values in optima.duals.items():
            rows = program.rows[name]
            duals[rows] = values.ravel()[: rows.stop - rows.start]
        prices = self._injection.T @ optima.nodal_price.ravel()
        return np.asarray(cost - program.matrix.T @ duals - prices)

    def _far_from_marginal(self, reduced_cost: Floats) -> Flags:
        is_far = np.zeros(len(reduced_cost), dtype=np.bool_)
        more, offers, bids = self._form.extensions, self._form.offers, self._form.bids
        # What links the intervals moves these away from where single intervals have them.
        linked = np.isin(offers.owner, more.ramps.generator), np.isin(bids.owner, more.shifting)
        for name, is_linked in zip(("dispatch", "demand"), linked, strict=True):
            distance = np.abs(reduced_cost[self._program.columns[name]])
            near = max(np.quantile(distance, _NEARLY_MARGINAL), 1.0)
            is_far[self._program.columns[name]] = (distance > near) & ~np.tile(
                is_linked, self._form.intervals
            )
        # Each demand class keeps its best pairs, once every supply class has its lowest dual.
        pairs = self._program.columns["assigned"]
        loss = reduced_cost[pairs].reshape(self._form.intervals, len(self._form.classes), -1)
        is_tied = np.abs(loss) <= _GAIN_USD_PER_MWH
        loss = loss - loss.min(axis=2, keepdims=True)
        worst_kept = np.sort(loss, axis=1)[:, :_PAIRS_A_CLASS][:, -1:]
        is_far[pairs] = ((loss > worst_kept) & ~is_tied).ravel()
        return is_far

    def _solve_as_stated(
        self, is_stated: Flags, lower: Floats, upper: Floats, cost: Floats, name: SolverName
    ) -> Optima:
        """The variables that can move, and for each stated branch and interval the model's flow."""
        whole, grid, count = self._program, self._form.grid, self._form.intervals
        watched = np.flatnonzero(is_stated.any(axis=0))
        factors, is_stated = grid.shift_factors(watched), is_stated[:, watched]
        branch = watched[np.nonzero(is_stated)[1]]
        by_interval = sparse.block_diag([factors[row] for row in is_stated], format="csr")
        free, values = np.flatnonzero(lower < upper), np.where(lower < upper, 0.0, lower)
        flow_of_held = by_interval @ (self._injection @ values) + grid.circulating_flows()[branch]
        small = Program(
            cost=np.concatenate([cost[free], np.zeros(len(branch))]),
            matrix=sparse.block_array(
                [
                    [whole.matrix[:, free], None],
                    [-by_interval @ self._injection[:, free], sparse.eye_array(len(branch))],
                ],
                format="csc",
            ),
            target=np.concatenate([whole.target - whole.matrix @ values, flow_of_held]),
            lower=np.concatenate([lower[free], grid.network.min_flow_mw[branch]]),
            upper=np.concatenate([upper[free], grid.network.max_flow_mw[branch]]),
            columns={},
            rows={},
            intervals=count,
        )
        solution, solver = Solver(small, name).solve(small.lower, small.upper)
        duals, congestion = np.zeros(len(whole.target)), np.zeros(is_stated.shape)
        if solution:
            values[free] = solution.values[: len(free)]
            duals, congestion[is_stated] = np.split(solution.duals, [len(duals)])
        return spread_over_network(
            replace(self._form, watched=watched),
            factors,
            np.full(count, solution is not None),
            np.full(count, solver == "highs"),
            whole.by_name(values[None] * bool(solution), whole.columns),
            whole.by_name(duals[None], whole.rows) | {"flow": congestion},
        )


def _injection_matrix(form: Formulation, program: Program) -> sparse.csc_array:
    """What each variable (column) puts into each bus in each interval (row)."""
    grid, buses = form.grid, form.grid.network.bus_count
    at_stores = membership(np.repeat(form.extensions.stores.bus, form.classes.generated), buses)
    by_name = {
        "dispatch": membership(form.offers.bus, buses),
        "demand": -membership(form.bids.bus, buses),
        "dc_flow": -grid.outflow[:, grid.dc_branches],
        "charge": -at_stores,
        "discharge": at_stores,
    }
    every, picked = (
        sparse.eye_array(len(program.cost), format="csr"),
        sparse.eye_array(form.intervals),
    )
    return sparse.csc_array(
        sum(
            sparse.kron(picked, matrix) @ every[program.columns[name]]
            for name, matrix in by_name.items()
            if name in program.columns
        )
    )
