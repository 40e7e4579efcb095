"""Whether an interior-point answer is accurate in money and in voltage, as the checks ask."""

import numpy as np

from carbonclear.market.solving.linear import Answer, Constraints, Problems

# A fifth of the checks' tolerance, since the balance of money adds up several such errors.
_MOST_FORGONE_USD_PER_H = 2e-3
# Half of what the checks allow a squared voltage.
MOST_VIOLATION = 5e-8


def is_accurate(answer: Answer, constraints: Constraints, problem: Problems) -> bool:
    """Whether no variable would gain by moving to a bound, or to zero where it has none.

    The solvers' tolerances are relative. A price that is off by a millionth passes them, and is
    four cents an hour on 40 GW of wind.
    """
    reduced_cost = problem.cost - answer.duals @ constraints.matrix
    best = np.where(reduced_cost > 0, problem.lower, problem.upper)
    forgone = reduced_cost * (answer.values - np.where(np.isfinite(best), best, 0.0))
    return bool(np.abs(forgone).max() <= _MOST_FORGONE_USD_PER_H)


def violation(answer: Answer, constraints: Constraints, problem: Problems) -> float:
    """The most by which it misses an equation or a bound.

    ECOS's tolerance is relative to the largest MW, and a short line turns that much error in a
    voltage into tenths of a MW.
    """
    values = answer.values
    missed = np.abs(constraints.matrix @ values - problem.target).max()
    return float(max(missed, (problem.lower - values).max(), (values - problem.upper).max()))
