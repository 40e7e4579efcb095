"""The model compiled to matrices, so that a new interval only changes bounds."""

import pickle
import threading
from dataclasses import dataclass, field
from functools import lru_cache
from typing import get_args

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.formulation import Formulation
from carbonclear.market.model import state_market
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.statement import Account, Statement
from carbonclear.market.system import Limits

# CVXPY numbers its objects with a counter that is not safe to share between threads.
_COMPILING = threading.Lock()
_MOST_CELLS_COMPILED_WHOLE = 50_000
_ONCE_A_DAY = ("daily",)


@dataclass(frozen=True)
class Program:
    """Minimise cost·x such that matrix·x = target and lower ≤ x ≤ upper.

    An inequality or a cone is an equation with a slack variable. The slacks come last.

    `columns` and `rows` locate the model's variables and constraints by name. Each runs through
    the first of its `intervals`, then the next.

    Attributes:
        cones: The size of each second-order cone in which the very last variables lie.
        accounts: The parts of `cost`, by where they are reported.
    """

    cost: Floats
    matrix: sparse.csc_array
    target: Floats
    lower: Floats
    upper: Floats
    columns: dict[str, slice]
    rows: dict[str, slice]
    intervals: int = 1
    cones: tuple[int, ...] = ()
    accounts: dict[Account, Floats] = field(default_factory=dict)

    def bounds(self, limits: Limits) -> tuple[Floats, Floats]:
        """The bounds of all variables, one row a problem, for limits given by block."""
        count = len(limits) // self.intervals
        lower, upper = np.tile(self.lower, (count, 1)), np.tile(self.upper, (count, 1))
        for name, (low, high) in limits.by_variable().items():
            lower[:, self.columns[name]] = low.reshape(count, -1)
            upper[:, self.columns[name]] = high.reshape(count, -1)
        return lower, upper

    def costs(self, limits: Limits) -> Floats:
        """The costs of all variables, one row a problem."""
        costs = np.broadcast_to(self.cost, (len(limits) // self.intervals, len(self.cost)))
        if limits.extra_cost is not None:
            costs = costs.copy()
            costs[:, self.columns["dispatch"]] += limits.extra_cost.reshape(len(costs), -1)
        return costs

    def by_name(self, numbers: Floats, names: dict[str, slice]) -> dict[str, Floats]:
        """Values or duals, given with one row a problem, with one row an interval."""
        named = {}
        for name, place in names.items():
            part = np.tile(numbers[:, place], self.intervals if name in _ONCE_A_DAY else 1)
            named[name] = part.reshape(len(part) * self.intervals, part.shape[1] // self.intervals)
        return named

    def only_branches(self, is_kept: Flags) -> "Program":
        """Without the flow variable and the flow equation of the other branches."""
        columns, column_names = _keeping(self.columns, len(self.cost), is_kept)
        rows, row_names = _keeping(self.rows, len(self.target), is_kept)
        return Program(
            cost=self.cost[columns],
            matrix=self.matrix[rows][:, columns],
            target=self.target[rows],
            lower=self.lower[columns],
            upper=self.upper[columns],
            columns=column_names,
            rows=row_names,
            intervals=self.intervals,
            cones=self.cones,
        )


def _keeping(names: dict[str, slice], size: int, flows: Flags) -> tuple[Ints, dict[str, slice]]:
    is_kept = np.ones(size, dtype=np.bool_)
    is_kept[names["flow"]] = flows
    before = [0, *np.cumsum(is_kept).tolist()]
    moved = {name: slice(before[part.start], before[part.stop]) for name, part in names.items()}
    return np.flatnonzero(is_kept), moved


def compile_program(form: Formulation) -> Program:
    """The model in the form that both solvers take.

    A small grid is compiled once, with all its branches, and the unwatched ones are left out again.
    """
    branches = form.grid.ac_branches
    cells = len(branches) * (len(form.offers.bus) + len(form.bids.bus)) + len(form.pair_classes[0])
    if form.watched is None or cells * max(form.intervals // 48, 1) > _MOST_CELLS_COMPILED_WHOLE:
        return _compile(form)
    content = (
        form.grid.network,
        form.offers,
        form.bids,
        form.pairs,
        form.extensions,
        form.intervals,
        form.midnight,
    )
    is_watched = np.tile(np.isin(branches, form.watched), form.intervals)
    return _compile_whole(pickle.dumps(content)).only_branches(is_watched)


@lru_cache(maxsize=8)
def _compile_whole(content: bytes) -> Program:
    """The argument is pickled because arrays cannot be the key of a cache."""
    network, offers, bids, pairs, *more = pickle.loads(content)
    grid = PowerFlow(network)
    return _compile(Formulation(grid, offers, bids, pairs, grid.ac_branches, *more))


def _compile(form: Formulation) -> Program:
    with _COMPILING:
        return to_program(state_market(form))


def to_program(model: Statement) -> Program:
    data, _, _ = model.problem().get_problem_data(cp.CLARABEL, solver_opts={"use_quad_obj": False})
    dims, compiled, intervals = data["dims"], data["param_prob"], model.form.intervals
    height, width = data["A"].shape
    if dims.zero + dims.nonneg + sum(dims.soc) < height:
        raise ValueError("A constraint needs a cone other than the second-order cone.")

    # CVXPY gives A·x + slack = b. Negating the rows with a slack makes their duals positive.
    sign = np.where(np.arange(height) < dims.zero, 1.0, -1.0)
    slacks = sparse.eye_array(height, height - dims.zero, k=-dims.zero)
    matrix = sparse.csc_array(sparse.diags_array(sign) @ sparse.hstack([data["A"], slacks]))
    matrix.eliminate_zeros()
    size = matrix.shape[1]
    lower, upper = np.full(size, -np.inf), np.full(size, np.inf)
    lower[width : width + dims.nonneg] = 0.0

    columns = {}
    for name, declared in model.variables.items():
        # CVXPY drops empty variables, such as the DC flows of a network without DC branches.
        start = compiled.var_id_to_col[declared.variable.id] if declared.variable.size else 0
        columns[name] = slice(start, start + declared.variable.size)
        lower[columns[name]] = np.tile(declared.lower, intervals)
        upper[columns[name]] = np.tile(declared.upper, intervals)

    ends = np.cumsum([constraint.size for constraint in compiled.constraints]).tolist()
    placed = {
        c.id: slice(end - c.size, end) for c, end in zip(compiled.constraints, ends, strict=True)
    }
    accounts = {account: np.zeros(size) for account in get_args(Account)}
    for (account, name), usd_per_mwh in model.costs.items():
        accounts[account][columns[name]] = np.tile(usd_per_mwh, intervals)
    return Program(
        cost=np.pad(data["c"], (0, size - width)),
        matrix=matrix,
        target=sign * data["b"],
        lower=lower,
        upper=upper,
        columns=columns,
        rows={name: placed.get(c.id, slice(0, 0)) for name, c in model.constraints.items()},
        intervals=intervals,
        cones=tuple(dims.soc),
        accounts=accounts,
    )
