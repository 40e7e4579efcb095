"""HiGHS, kept warm from one problem to the next."""

import highspy
import numpy as np
import scipy.sparse as sparse

from carbonclear.errors import RunError
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.solving.linear import Answer, Problems

_SEARCH_FOR_DEPENDENT_EQUATIONS = 1 << 10
# With more entries than this, the interior-point method beats a cold start of the simplex method.
_MOST_ENTRIES_FOR_SIMPLEX = 80_000
_DUAL, _PRIMAL = 1, 4

Status = highspy.HighsModelStatus


class WarmHighs:
    """Starts from the last basis, also after the matrix has gained rows or columns."""

    def __init__(self, *, is_long: bool) -> None:
        self._is_long = is_long
        nothing = np.zeros(0)
        self._last = Problems(nothing, nothing, nothing, nothing)
        self._highs = load_highs(nothing, sparse.csc_array((0, 0)), (nothing,) * 2, (nothing,) * 2)

    def solve(self, matrix: sparse.csc_array, problem: Problems) -> Answer | None:
        highs, last = self._highs, self._last
        rows, columns = len(last.target), len(last.cost)
        if matrix.shape != (rows, columns):
            self._extend(matrix, problem)
        # New columns leave the last solution feasible, which suits the primal simplex method.
        # A new line brings a row with its column, and suits the dual.
        gains_columns = columns > 0 and matrix.shape[1] - columns > 1.2 * (matrix.shape[0] - rows)
        highs.setOptionValue("simplex_strategy", _PRIMAL if gains_columns else _DUAL)
        lower, upper = problem.lower[:columns], problem.upper[:columns]
        if len(changed := _where((lower != last.lower) | (upper != last.upper))):
            highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        if len(changed := _where(problem.cost[:columns] != last.cost)):
            highs.changeColsCost(len(changed), changed, problem.cost[changed])
        if len(changed := _where(problem.target[:rows] != last.target)):
            highs.changeRowsBounds(len(changed), changed, *[problem.target[changed]] * 2)
        self._last = problem
        if self._is_long:
            is_large = matrix.nnz > _MOST_ENTRIES_FOR_SIMPLEX and not columns
            highs.setOptionValue("solver", "ipm" if is_large else "simplex")
        if not is_solved(highs):
            return None
        solution = highs.getSolution()
        return Answer(np.array(solution.col_value), np.array(solution.row_dual))

    def _extend(self, matrix: sparse.csc_array, problem: Problems) -> None:
        rows, columns = len(self._last.target), len(self._last.cost)
        below, target = sparse.csr_array(matrix[rows:, :columns]), problem.target[rows:]
        self._highs.addRows(len(target), target, target, *_entries(below))
        cost, lower, upper = (
            part[columns:] for part in (problem.cost, problem.lower, problem.upper)
        )
        self._highs.addCols(len(cost), cost, lower, upper, *_entries(matrix[:, columns:]))


def _where(flags: np.ndarray) -> np.ndarray:
    return flags.nonzero()[0].astype(np.int32)


def _entries(matrix: sparse.csc_array | sparse.csr_array) -> tuple[int, Ints, Ints, Floats]:
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data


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


def run_highs(highs: highspy.Highs) -> Status:
    """Solve to a verdict: optimal, infeasible or unbounded."""
    for _ in ("warm", "cold"):
        highs.run()
        status: Status = highs.getModelStatus()
        if status in (Status.kOptimal, Status.kInfeasible, Status.kUnbounded):
            return status
        # Presolve may not know which of the last two it has found.
        highs.clearSolver()
        highs.setOptionValue("solver", "simplex")
        if status == Status.kUnboundedOrInfeasible:
            highs.setOptionValue("presolve", "off")
    raise stopped(highs)


def is_solved(highs: highspy.Highs) -> bool:
    """Solve a problem whose optimum must be finite. False if it is infeasible."""
    if (status := run_highs(highs)) == Status.kUnbounded:
        raise RunError(
            "Welfare has no upper limit, so the market cannot be cleared. "
            "Look for a generator, consumer or HVDC line with no maximum, or one above 1e20 MW."
        )
    return bool(status == Status.kOptimal)


def stopped(highs: highspy.Highs) -> RunError:
    return RunError(
        f"HiGHS stopped with status '{highs.modelStatusToString(highs.getModelStatus())}'. "
        "Look for extreme reactances, costs or limits in the grid."
    )
