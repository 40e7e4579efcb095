"""ECOS and Clarabel: the interior-point solvers, which also take cones."""

import _thread
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import clarabel
import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.solving.ecos_signals import lending_sigint
from carbonclear.market.solving.linear import Answer, Constraints, Problems

# The default tolerances are too loose to tell whether a total changed by 0.01.
ECOS_TOLERANCES = {"abstol": 1e-10, "reltol": 1e-11, "feastol": 1e-9}
CLARABEL_TOLERANCES = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-12, "tol_feas": 1e-10}
# With cones, neither solver can come as close to the optimum.
_CONE_TOLERANCE = 1e-9
# More refinement of each Newton step costs a fifth of the time and saves no iteration.
_ECOS_REFINEMENTS = 1
_ECOS_OPTIMAL, _ECOS_INFEASIBLE, _ECOS_INTERRUPTED = 0, 1, -4
_FIXED_MW = 1e-9
_FIXED, _HAS_LOWER, _HAS_UPPER = 4, 1, 2

Failure = Literal["infeasible", "inaccurate"]


@dataclass(frozen=True)
class _Matrices:
    free: Ints
    has_lower: Ints
    has_upper: Ints
    equations: sparse.csc_matrix
    inequalities: sparse.csc_matrix
    both: sparse.csc_matrix | None


class InteriorPoint:
    """Solves without the fixed variables, which would leave the method no interior."""

    def __init__(self, constraints: Constraints, name: str, *, is_long: bool) -> None:
        self._constraints, self._is_ecos = constraints, name == "ecos"
        self._matrices = lru_cache(maxsize=1 if is_long else 256)(self._build_matrices)

    def solve(self, problem: Problems) -> Answer | Failure:
        lower, upper = problem.lower, problem.upper
        is_fixed = upper - lower <= _FIXED_MW
        kinds = (lower > -np.inf) * _HAS_LOWER + (upper < np.inf) * _HAS_UPPER + is_fixed * _FIXED
        matrices = self._matrices(kinds.astype(np.uint8).tobytes())
        values = np.where(is_fixed, lower, 0.0)
        in_cones = np.zeros(len(self._constraints.in_cones))
        bounds = np.concatenate([-lower[matrices.has_lower], upper[matrices.has_upper], in_cones])
        if not len(matrices.free):
            return "inaccurate"
        solve = self._with_ecos if self._is_ecos else self._with_clarabel
        target = problem.target - self._constraints.matrix @ values
        answer = solve(problem.cost[matrices.free], matrices, target, bounds)
        if isinstance(answer, str):
            return answer
        values[matrices.free] = answer.values
        return Answer(values, answer.duals)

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
                **self._tolerances(ECOS_TOLERANCES),
                **({} if cones else {"nitref": _ECOS_REFINEMENTS}),
            )
        if (status := found["info"]["exitFlag"]) == _ECOS_INTERRUPTED:
            _thread.interrupt_main()
        if status == _ECOS_OPTIMAL:
            return Answer(found["x"], -found["y"])
        return "infeasible" if status == _ECOS_INFEASIBLE else "inaccurate"

    def _with_clarabel(
        self, cost: Floats, matrices: _Matrices, target: Floats, bounds: Floats
    ) -> Answer | Failure:
        settings, cones = clarabel.DefaultSettings(), self._constraints.cones
        options = {"verbose": False, "max_threads": 1, "direct_solve_method": "qdldl"}
        for name, value in (options | self._tolerances(CLARABEL_TOLERANCES)).items():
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
        if found.status == clarabel.SolverStatus.Solved:
            return Answer(np.array(found.x), -np.array(found.z[: len(target)]))
        is_infeasible = found.status == clarabel.SolverStatus.PrimalInfeasible
        return "infeasible" if is_infeasible else "inaccurate"

    def _tolerances(self, linear: dict[str, float]) -> dict[str, float]:
        return dict.fromkeys(linear, _CONE_TOLERANCE) if self._constraints.cones else linear

    def _build_matrices(self, kinds_bytes: bytes) -> _Matrices:
        kinds = np.frombuffer(kinds_bytes, dtype=np.uint8)
        free = np.flatnonzero(kinds < _FIXED)
        lower, upper = (np.flatnonzero(kinds[free] & side) for side in (_HAS_LOWER, _HAS_UPPER))
        in_cones = np.searchsorted(free, self._constraints.in_cones)
        signs = np.repeat([-1.0, 1.0, -1.0], [len(lower), len(upper), len(in_cones)])
        inequalities = sparse.csc_matrix(
            (signs, (np.arange(len(signs)), np.concatenate([lower, upper, in_cones]))),
            shape=(len(signs), len(free)),
        )
        equations = sparse.csc_matrix(self._constraints.matrix[:, free])
        both = None if self._is_ecos else sparse.vstack([equations, inequalities], format="csc")
        return _Matrices(free, free[lower], free[upper], equations, inequalities, both)
