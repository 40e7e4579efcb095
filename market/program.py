"""The model compiled to matrices, so that a new interval only changes bounds."""

import threading
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse

from carbonclear.market.model import Formulation, state_market
from carbonclear.market.system import Floats, Limits

# CVXPY numbers its objects with a counter that is not safe to share between threads.
_COMPILING = threading.Lock()


@dataclass(frozen=True)
class Program:
    """Minimise cost·x such that matrix·x = target and lower ≤ x ≤ upper.

    `columns` and `rows` locate the model's variables and constraints by name.
    """

    cost: Floats
    matrix: sparse.csc_array
    target: Floats
    lower: Floats
    upper: Floats
    columns: dict[str, slice]
    rows: dict[str, slice]

    def bounds(self, limits: Limits) -> tuple[Floats, Floats]:
        """The bounds of all variables, one row an interval, for limits given by block."""
        lower = np.tile(self.lower, (len(limits), 1))
        upper = np.tile(self.upper, (len(limits), 1))
        lower[:, self.columns["dispatch"]] = limits.min_dispatch_mw
        upper[:, self.columns["dispatch"]] = limits.max_dispatch_mw
        lower[:, self.columns["demand"]] = limits.min_demand_mw
        upper[:, self.columns["demand"]] = limits.max_demand_mw
        return lower, upper


def compile_program(form: Formulation) -> Program:
    """Have CVXPY reduce the model to the form that both solvers take."""
    no_offers, no_bids = np.zeros(len(form.offers.bus)), np.zeros(len(form.bids.bus))
    with _COMPILING:
        model = state_market(form, (no_offers, no_offers), (no_bids, no_bids))
        data, _, _ = model.problem.get_problem_data(cp.HIGHS)

    # CVXPY drops empty variables, such as the DC flows of a network without DC branches.
    first_column = data["param_prob"].var_id_to_col
    columns = {}
    for variable in model.problem.variables():
        start = first_column[variable.id] if variable.size else 0
        columns[variable.name()] = slice(start, start + variable.size)

    rows, start = {}, 0
    for name, constraint in model.constraints.items():
        rows[name] = slice(start, start + constraint.size)
        start += constraint.size

    return Program(
        cost=data["c"],
        matrix=sparse.csc_array(data["A"]),
        target=data["b"],
        lower=data["lower_bounds"],
        upper=data["upper_bounds"],
        columns=columns,
        rows=rows,
    )
