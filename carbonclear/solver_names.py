"""The solvers that a user can ask for. Quick commands import this, so it imports no solver."""

from importlib.util import find_spec
from typing import Literal, get_args

from carbonclear.errors import InputError

SolverName = Literal["ecos", "highs", "clarabel"]
# ECOS has no wheel for some machines, and Clarabel comes with CVXPY.
HAS_ECOS = find_spec("ecos") is not None
DEFAULT_SOLVER: SolverName = "ecos" if HAS_ECOS else "clarabel"


def require_solver(name: object) -> None:
    """Raises InputError unless this is the name of a solver that is installed."""
    if name not in get_args(SolverName):
        raise InputError(f"Unknown solver {name!r}. Choose ecos, highs or clarabel.")
    if name == "ecos" and not HAS_ECOS:
        raise InputError(
            "ECOS is not installed. Use the solver clarabel or highs, or install the extra 'ecos', "
            "which needs a C compiler where ECOS has no wheel."
        )


def substitution_note(name: SolverName) -> str | None:
    """What a run with this solver has to say, if it would have used ECOS elsewhere."""
    if name == "clarabel" and not HAS_ECOS:
        return "ECOS is not installed, so Clarabel takes its place."
    return None
