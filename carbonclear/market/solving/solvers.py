"""The chosen solver, and the one that takes over what it cannot finish."""

from carbonclear.errors import RunError
from carbonclear.market.solving.accuracy import MOST_VIOLATION, is_accurate, violation
from carbonclear.market.solving.highs import WarmHighs
from carbonclear.market.solving.interior import InteriorPoint
from carbonclear.market.solving.linear import Answer, Constraints, Problems
from carbonclear.market.solving.tangents import solve_by_tangents, takes_tangents
from carbonclear.market.system import DEFAULT_SOLVER, SolverName
from carbonclear.solver_names import require_solver
from carbonclear.stopping import is_abandoned


class InaccurateError(RunError):
    """No solver could finish a problem with cones."""


def cone_solvers() -> tuple[SolverName, ...]:
    return (DEFAULT_SOLVER, "clarabel")


def stand_ins(first: SolverName, *, has_cones: bool) -> list[SolverName]:
    """Those that take over, in their order, if an answer proves doubtful."""
    others = dict.fromkeys(name for name in cone_solvers() if has_cones and name != first)
    return [*others, "highs"]


def second_solver(first: SolverName, *, has_cones: bool) -> SolverName:
    """Without ECOS that is HiGHS, which hands the cones of AC flow back to Clarabel."""
    others = [name for name in cone_solvers() if name != first]
    return others[0] if others and (has_cones or first == "highs") else "highs"


class Solver:
    """None of the libraries is safe to share between threads, so each thread needs its own.

    Args:
        is_long: Whether a problem has several intervals.
    """

    def __init__(self, name: SolverName, *, is_long: bool = False) -> None:
        require_solver(name)
        self.name, self._is_long = name, is_long
        self._highs: WarmHighs | None = None
        self._interior: dict[SolverName, InteriorPoint] = {}
        self._constraints: Constraints | None = None

    def solve(
        self, constraints: Constraints, problem: Problems
    ) -> tuple[Answer | None, SolverName]:
        """The answer, or None if there is none, and the solver that settled it.

        From one call to the next, the constraints may only gain rows and columns at their end.
        """
        if is_abandoned():
            raise RunError("The run has ended, so this batch is not needed.")
        if constraints is not self._constraints:
            self._constraints, self._interior = constraints, {}
        if constraints.cones:
            return self._with_cones(constraints, problem)
        if self.name != "highs":
            answer = self._interior_point(constraints, self.name).solve(problem)
            # A single interval is small enough for the solver's own tolerances.
            if isinstance(answer, Answer) and (
                not self._is_long or is_accurate(answer, constraints, problem)
            ):
                return answer, self.name
        self._highs = self._highs or WarmHighs(is_long=self._is_long)
        return self._highs.solve(constraints.matrix, problem), "highs"

    def _with_cones(
        self, constraints: Constraints, problem: Problems
    ) -> tuple[Answer | None, SolverName]:
        """The interior-point solvers back each other up. HiGHS joins them if tangents will do."""
        has_only_losses, doubtful = takes_tangents(constraints.cones), []
        for name in dict.fromkeys((self.name, *cone_solvers(), "highs")):
            if name != "highs":
                answer = self._interior_point(constraints, name).solve(problem)
            elif has_only_losses:
                guess = self._interior_point(constraints, DEFAULT_SOLVER).solve(problem)
                start = guess.values if isinstance(guess, Answer) else None
                answer = solve_by_tangents(constraints, problem, start)
            else:
                continue
            if isinstance(answer, Answer):
                missed = 0.0 if has_only_losses else violation(answer, constraints, problem)
                if missed <= MOST_VIOLATION:
                    return answer, name
                doubtful.append((missed, name, answer))
            elif answer == "infeasible":
                return None, name
        if doubtful:  # each met its solver's own limits, and the checks judge the better one
            _, name, answer = min(doubtful)
            return answer, name
        raise InaccurateError(
            "No solver reached an accurate optimum. "
            "Look for extreme reactances, costs or limits in the grid."
        )

    def _interior_point(self, constraints: Constraints, name: SolverName) -> InteriorPoint:
        if name not in self._interior:
            self._interior[name] = InteriorPoint(constraints, name, is_long=self._is_long)
        return self._interior[name]
