"""ECOS and HiGHS on a compiled program, one interval's bounds at a time."""

import _thread
from dataclasses import dataclass
from functools import cached_property, lru_cache

import ecos
import highspy
import numpy as np
import scipy.sparse as sparse

from carbonclear.errors import RunError
from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.solving.ecos_signals import lending_sigint
from carbonclear.market.solving.program import Program
from carbonclear.market.system import SolverName
from carbonclear.stopping import is_abandoned

# ECOS's default tolerances are too loose to tell whether a total changed by 0.01.
ECOS_TOLERANCES = {"abstol": 1e-10, "reltol": 1e-11, "feastol": 1e-9}
# More refinement of each Newton step costs a fifth of the time and saves no iteration.
_ECOS_REFINEMENTS = 1
_ECOS_OPTIMAL = 0
_ECOS_INTERRUPTED = -4
_FIXED_MW = 1e-9
# In a day with more entries than this, HiGHS's interior-point method beats its simplex method.
_MOST_ENTRIES_FOR_SIMPLEX = 80_000
_SEARCH_FOR_DEPENDENT_EQUATIONS = 1 << 10

INFEASIBLE = (
    highspy.HighsModelStatus.kInfeasible,
    # Welfare is bounded, because every quantity is.
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)


@dataclass(frozen=True)
class Solution:
    """Optimal values, and duals such that the reduced costs are cost − matrixᵀ·duals."""

    values: Floats
    duals: Floats


class Solver:
    """Solves with the chosen solver. HiGHS takes over whatever ECOS cannot finish.

    Neither library is safe to share between threads, so each thread needs its own Solver.
    """

    def __init__(self, program: Program, name: SolverName) -> None:
        self._program = program
        self._ecos = _Ecos(program) if name == "ecos" else None

    def solve(
        self, lower: Floats, upper: Floats, cost: Floats | None = None
    ) -> tuple[Solution | None, SolverName]:
        """The solution, or None if there is none, and the solver that settled it."""
        if is_abandoned():
            raise RunError("The run has ended, so this batch is not needed.")
        cost = self._program.cost if cost is None else cost
        if self._ecos is not None and (solution := self._ecos.solve(lower, upper, cost)):
            return solution, "ecos"
        return self._highs.solve(lower, upper, cost), "highs"

    @cached_property
    def _highs(self) -> "_WarmHighs":
        return _WarmHighs(self._program)


@dataclass(frozen=True)
class _EcosMatrices:
    free: Ints
    has_lower: Ints
    has_upper: Ints
    inequalities: sparse.csc_matrix
    equations: sparse.csc_matrix


class _Ecos:
    """ECOS without the fixed variables, which leave an interior-point method no interior."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._matrices = lru_cache(maxsize=256 if program.intervals == 1 else 1)(
            self._build_matrices
        )

    def solve(self, lower: Floats, upper: Floats, cost: Floats) -> Solution | None:
        program = self._program
        fixed: Flags = upper - lower <= _FIXED_MW
        matrices = self._matrices(fixed.tobytes())
        values = np.where(fixed, lower, 0.0)
        bounds = np.concatenate([-lower[matrices.has_lower], upper[matrices.has_upper]])
        with lending_sigint():
            answer = ecos.solve(
                cost[matrices.free],
                matrices.inequalities,
                bounds,
                {"l": len(bounds), "q": [], "e": 0},
                matrices.equations,
                program.target - program.matrix @ values,
                verbose=False,
                nitref=_ECOS_REFINEMENTS,
                **ECOS_TOLERANCES,
            )
        if answer["info"]["exitFlag"] == _ECOS_INTERRUPTED:
            _thread.interrupt_main()
        if answer["info"]["exitFlag"] != _ECOS_OPTIMAL:
            return None
        values[matrices.free] = answer["x"]
        return Solution(values, -answer["y"])

    def _build_matrices(self, fixed_bytes: bytes) -> _EcosMatrices:
        program = self._program
        free = np.flatnonzero(~np.frombuffer(fixed_bytes, dtype=np.bool_))
        lower = np.flatnonzero(np.isfinite(program.lower[free]))
        upper = np.flatnonzero(np.isfinite(program.upper[free]))
        signs = np.repeat([-1.0, 1.0], [len(lower), len(upper)])
        inequalities = sparse.csc_matrix(
            (signs, (np.arange(len(signs)), np.concatenate([lower, upper]))),
            shape=(len(signs), len(free)),
        )
        equations = sparse.csc_matrix(program.matrix[:, free])
        return _EcosMatrices(free, free[lower], free[upper], inequalities, equations)


class _WarmHighs:
    """The simplex method, started from the basis of the interval before."""

    def __init__(self, program: Program) -> None:
        self._highs = load_highs(
            program.cost,
            program.matrix,
            (program.lower, program.upper),
            (program.target, program.target),
        )
        if program.intervals > 1 and program.matrix.nnz > _MOST_ENTRIES_FOR_SIMPLEX:
            self._highs.setOptionValue("solver", "ipm")
        self._lower, self._upper, self._cost = program.lower, program.upper, program.cost

    def solve(self, lower: Floats, upper: Floats, cost: Floats) -> Solution | None:
        changing = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        if len(repriced := np.flatnonzero(cost != self._cost).astype(np.int32)):
            self._highs.changeColsCost(len(repriced), repriced, cost[repriced])
        self._lower, self._upper, self._cost = lower, upper, cost
        self._highs.changeColsBounds(len(changing), changing, lower[changing], upper[changing])
        if run_highs(self._highs) in INFEASIBLE:
            return None
        solution = self._highs.getSolution()
        return Solution(np.array(solution.col_value), np.array(solution.row_dual))


def load_highs(
    cost: Floats,
    matrix: sparse.csc_array,
    column_bounds: tuple[Floats, Floats],
    row_bounds: tuple[Floats, Floats],
) -> highspy.Highs:
    """A quiet, single-threaded HiGHS that holds this linear program."""
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = cost
    program.col_lower_, program.col_upper_ = column_bounds
    program.row_lower_, program.row_upper_ = row_bounds
    program.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    program.a_matrix_.start_ = matrix.indptr
    program.a_matrix_.index_ = matrix.indices
    program.a_matrix_.value_ = matrix.data
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("parallel", "off")
    # By default HiGHS drops shift factors below 1e-9, which shows in the flows of large grids.
    highs.setOptionValue("small_matrix_value", 1e-12)
    # That search finds next to nothing here, and takes a five-minute day five times its solve.
    highs.setOptionValue("presolve_rule_off", _SEARCH_FOR_DEPENDENT_EQUATIONS)
    highs.passModel(program)
    return highs


def run_highs(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """Solve to a verdict: optimal, infeasible or unbounded."""
    verdicts = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kUnbounded)
    for _ in ("warm", "cold"):
        highs.run()
        status: highspy.HighsModelStatus = highs.getModelStatus()
        if status in verdicts or status in INFEASIBLE:
            return status
        highs.clearSolver()
        highs.setOptionValue("solver", "simplex")
    raise RunError(
        f"HiGHS stopped with status '{highs.modelStatusToString(status)}'. "
        "Look for extreme reactances, costs or limits in the grid."
    )
