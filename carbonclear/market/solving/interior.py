"""ECOS and Clarabel: the interior-point solvers, which also take cones."""

import _thread
from dataclasses import dataclass
from functools import lru_cache

import clarabel
import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.solving.ecos_signals import lending_sigint
from carbonclear.market.solving.linear import Answer, Constraints, Failure, Problems

# The default tolerances are too loose to tell whether a total changed by 0.01.
ECOS_TOLERANCES = {"abstol": 1e-10, "reltol": 1e-11, "feastol": 1e-9}
CLARABEL_TOLERANCES = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-12, "tol_feas": 1e-10}
# With cones a solver may stall before those. Its answer then counts only if it meets the limits
# at which both solvers by default call a solution optimal. A gap of a millionth of a $ will do.
_CONE_AIM, _CONE_LIMIT, _CONE_GAP_USD = 1e-10, 1e-8, 1e-6
_ECOS_WITH_CONES = {
    **dict.fromkeys(ECOS_TOLERANCES, _CONE_AIM),
    **{f"{name}_inacc": _CONE_LIMIT for name in ECOS_TOLERANCES},
    "abstol_inacc": _CONE_GAP_USD,
}
_CLARABEL_WITH_CONES = {
    **dict.fromkeys(CLARABEL_TOLERANCES, _CONE_AIM),
    **{f"reduced_{name}": _CONE_LIMIT for name in CLARABEL_TOLERANCES},
    "reduced_tol_gap_abs": _CONE_GAP_USD,
}
# More refinement of each Newton step costs a fifth of the time and saves no iteration.
_ECOS_REFINEMENTS = 1
_ECOS_OPTIMAL, _ECOS_INFEASIBLE, _ECOS_INTERRUPTED, _ECOS_STALLED = 0, 1, -4, 10
_FIXED_MW = 1e-9
_FIXED, _HAS_LOWER, _HAS_UPPER = 4, 1, 2


@dataclass(frozen=True)
class _Matrices:
    free: Ints
    has_lower: Ints
    has_upper: Ints
    equations: sparse.csc_matrix
    inequalities: sparse.csc_matrix
    both: sparse.csc_matrix | None


class InteriorPoint:
    """Solves without the fixed variables, which would leave the method no interior.

    A cone's variables are slacks, each of one row. The solver is given those rows in their place.
    """

    def __init__(self, constraints: Constraints, name: str, *, is_long: bool) -> None:
        self._constraints, self._is_ecos = constraints, name == "ecos"
        slacks = constraints.matrix[:, constraints.in_cones]
        self._cone_rows, self._slack_signs = slacks.indices, slacks.data
        self._equation_rows = np.setdiff1d(np.arange(slacks.shape[0]), self._cone_rows)
        self._matrices = lru_cache(maxsize=1 if is_long else 256)(self._build_matrices)

    def solve(self, problem: Problems) -> Answer | Failure:
        lower, upper = problem.lower, problem.upper
        is_fixed = upper - lower <= _FIXED_MW
        kinds = (lower > -np.inf) * _HAS_LOWER + (upper < np.inf) * _HAS_UPPER + is_fixed * _FIXED
        matrices = self._matrices(kinds.astype(np.uint8).tobytes())
        values = np.where(is_fixed, lower, 0.0)
        if not len(matrices.free):
            return "inaccurate"
        solve = self._with_ecos if self._is_ecos else self._with_clarabel
        target = problem.target - self._constraints.matrix @ values
        bounds = np.concatenate(
            [
                -lower[matrices.has_lower],
                upper[matrices.has_upper],
                target[self._cone_rows] / self._slack_signs,
            ]
        )
        answer = solve(problem.cost[matrices.free], matrices, target[self._equation_rows], bounds)
        if isinstance(answer, str):
            return answer
        values[matrices.free] = answer.values
        duals = np.zeros(len(target))
        duals[self._equation_rows] = answer.duals[: len(self._equation_rows)]
        if count := len(self._cone_rows):
            duals[self._cone_rows] = answer.duals[-count:] / self._slack_signs
            missing = (problem.target - self._constraints.matrix @ values)[self._cone_rows]
            values[self._constraints.in_cones] = missing / self._slack_signs
        return Answer(values, duals)

    def _with_ecos(
        self, cost: Floats, matrices: _Matrices, target: Floats, bounds: Floats
    ) -> Answer | Failure:
        import ecos  # not every machine has it

        cones = self._constraints.cones
        with lending_sigint():
            found = ecos.solve(
                *(cost, matrices.inequalities, bounds),
                {"l": len(bounds) - sum(cones), "q": list(cones), "e": 0},
                *(matrices.equations, target),
                verbose=False,
                **(_ECOS_WITH_CONES if cones else ECOS_TOLERANCES | {"nitref": _ECOS_REFINEMENTS}),
            )
        if (status := found["info"]["exitFlag"]) == _ECOS_INTERRUPTED:
            _thread.interrupt_main()
        if status == _ECOS_OPTIMAL or (cones and status == _ECOS_STALLED):
            return Answer(found["x"], -np.concatenate([found["y"], found["z"]]))
        return "infeasible" if status == _ECOS_INFEASIBLE else "inaccurate"

    def _with_clarabel(
        self, cost: Floats, matrices: _Matrices, target: Floats, bounds: Floats
    ) -> Answer | Failure:
        settings, cones = clarabel.DefaultSettings(), self._constraints.cones
        options = {"verbose": False, "max_threads": 1, "direct_solve_method": "qdldl"}
        tolerances = _CLARABEL_WITH_CONES if cones else CLARABEL_TOLERANCES
        for name, value in (options | tolerances).items():
            setattr(settings, name, value)
        found = clarabel.DefaultSolver(
            sparse.csc_matrix((len(cost), len(cost))),
            *(cost, matrices.both, np.concatenate([target, bounds])),
            [
                clarabel.ZeroConeT(len(target)),
                clarabel.NonnegativeConeT(len(bounds) - sum(cones)),
                *map(clarabel.SecondOrderConeT, cones),
            ],
            settings,
        ).solve()
        has_stalled = found.status == clarabel.SolverStatus.AlmostSolved
        if found.status == clarabel.SolverStatus.Solved or (cones and has_stalled):
            return Answer(np.array(found.x), -np.array(found.z))
        is_infeasible = found.status == clarabel.SolverStatus.PrimalInfeasible
        return "infeasible" if is_infeasible else "inaccurate"

    def _build_matrices(self, kinds_bytes: bytes) -> _Matrices:
        kinds = np.frombuffer(kinds_bytes, dtype=np.uint8)
        is_free = kinds < _FIXED
        is_free[self._constraints.in_cones] = False
        free = np.flatnonzero(is_free)
        lower, upper = (np.flatnonzero(kinds[free] & side) for side in (_HAS_LOWER, _HAS_UPPER))
        signs = np.repeat([-1.0, 1.0], [len(lower), len(upper)])
        inequalities = sparse.csc_matrix(
            (signs, (np.arange(len(signs)), np.concatenate([lower, upper]))),
            shape=(len(signs), len(free)),
        )
        equations = sparse.csc_matrix(self._constraints.matrix[:, free])
        if len(self._cone_rows):
            cones = equations[self._cone_rows]
            cones.data /= self._slack_signs[cones.indices]
            inequalities = sparse.vstack([inequalities, cones], format="csc")
            equations = equations[self._equation_rows]
        both = None if self._is_ecos else sparse.vstack([equations, inequalities], format="csc")
        return _Matrices(free, free[lower], free[upper], equations, inequalities, both)
