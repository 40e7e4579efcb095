"""The one engine: it cuts intervals into windows, and solves whatever the components state."""

from carbonclear.market.formulation import Formulation
from carbonclear.market.solving.program import content_of
from carbonclear.market.solving.solution import Solution
from carbonclear.market.solving.windows import WindowSolver
from carbonclear.market.system import Limits, SolverName

_INTERVALS_COMPILED_AT_ONCE = 24
_OTHER_SHAPES_KEPT = 2


class Engine:
    """Remembers which lines and pairs its windows needed. Use each from one thread only.

    Args:
        accelerate: Without it, the solver is given the model exactly as it is stated.
    """

    def __init__(self, form: Formulation, solver: SolverName, *, accelerate: bool = True) -> None:
        self._form, self._solver, self._accelerate = form, solver, accelerate
        self._compiled: dict[bytes, WindowSolver] = {}

    def solve(self, limits: Limits) -> Solution:
        if self._form.system.links_intervals:
            return Solution.joined(
                [self._at_once(limits[w]) for w in self._form.system.windows(limits)]
            )
        if self._form.is_alike_throughout(limits):
            return self._windows(limits[:1]).solve(limits)
        # Each interval would have to be compiled, which takes far longer than solving it.
        firsts = range(0, len(limits), _INTERVALS_COMPILED_AT_ONCE)
        stretches = [limits[first : first + _INTERVALS_COMPILED_AT_ONCE] for first in firsts]
        return Solution.joined([self._independent(stretch) for stretch in stretches])

    def _independent(self, limits: Limits) -> Solution:
        """An infeasible interval must not take its neighbours with it."""
        if (solution := self._at_once(limits)).feasible.all() or len(limits) == 1:
            return solution
        halves = limits[: len(limits) // 2], limits[len(limits) // 2 :]
        return Solution.joined([self._independent(half) for half in halves])

    def _at_once(self, limits: Limits) -> Solution:
        return self._windows(limits).solve(limits)

    def _windows(self, limits: Limits) -> WindowSolver:
        form = self._form.for_window(limits)
        if (content := content_of(form)) not in self._compiled:
            self._compiled = dict(list(self._compiled.items())[-_OTHER_SHAPES_KEPT:])
            self._compiled[content] = WindowSolver(form, self._solver, self._accelerate)
        return self._compiled[content]
