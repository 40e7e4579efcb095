"""The model compiled to matrices, so that a new interval only changes bounds."""

import pickle
import threading
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import get_args

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Flags, Floats, Ints, no_ints
from carbonclear.market.formulation import Formulation
from carbonclear.market.model import state_market
from carbonclear.market.solving.linear import Problems
from carbonclear.market.statement import ALL_LOSSES, Account, Statement
from carbonclear.market.system import Limits

# CVXPY numbers its objects with a counter that is not safe to share between threads.
_COMPILING = threading.Lock()
# The variables of the assignment, whose duals and values both have a closed form.
ASSIGNMENT = ("assigned", "unassigned")


@dataclass(frozen=True)
class Program:
    """Minimise cost·x such that matrix·x = target and lower ≤ x ≤ upper.

    An inequality or a cone is an equation with a slack variable. The slacks come last.

    `columns` and `rows` locate the model's variables and constraints by name. Each runs through
    the first of its `intervals`, then the next.

    Each interval's variables and rows are multiplied by its relative weight. That weights the
    costs and leaves every dual in $/MWh.

    Attributes:
        scale: What each variable is multiplied by.
        counts: How many things each variable has a row for.
        heights: How many things each constraint has a row for.
        cones: The size of each second-order cone. `in_cones` lists their variables in turn.
        accounts: The parts of `cost`, by where they are reported.
        class_rows: The balances of one supply class, beside the pools'.
        is_optional: Marks the variables that are by supply class, except for the first class.
        least: The variables that should be as small as an optimum allows.
    """

    cost: Floats
    matrix: sparse.csc_array
    target: Floats
    lower: Floats
    upper: Floats
    columns: dict[str, slice]
    rows: dict[str, slice]
    scale: Floats
    counts: dict[str, int]
    heights: dict[str, int]
    intervals: int
    cones: tuple[int, ...]
    in_cones: Ints
    accounts: dict[Account, Floats]
    class_rows: Ints
    is_optional: Flags
    least: tuple[str, ...] = ()

    def problems(self, form: Formulation, limits: Limits) -> Problems:
        """The numbers of each window."""
        count = len(limits) // self.intervals
        lower, upper = np.tile(self.lower, (count, 1)), np.tile(self.upper, (count, 1))
        cost = np.broadcast_to(self.cost, lower.shape)
        for component in form.components:
            for name, (low, high) in component.bounds(form, limits).items():
                place = self.columns[name]
                lower[:, place] = low.reshape(count, -1) * self.scale[place]
                upper[:, place] = high.reshape(count, -1) * self.scale[place]
            for name, extra in component.extra_costs(form, limits).items():
                cost = cost.copy()
                cost[:, self.columns[name]] += extra.reshape(count, -1)
        return Problems(cost, np.broadcast_to(self.target, (count, len(self.target))), lower, upper)

    def column_numbers(self, name: str) -> Ints:
        return np.arange(self.columns[name].start, self.columns[name].stop)

    def row_numbers(self, name: str) -> Ints:
        return np.arange(self.rows[name].start, self.rows[name].stop)

    def reduced_costs(self, cost: Floats, duals: Floats) -> Floats:
        """What one more of each variable would cost, at the prices that these duals are."""
        return np.asarray(cost - (self.matrix.T @ duals.T).T)


@dataclass(frozen=True)
class _Keyed:
    """Arrays cannot be the key of a cache, so a formulation is known by their bytes."""

    content: bytes
    form: Formulation = field(compare=False)


def compile_program(form: Formulation) -> Program:
    """The model in the form that all solvers take."""
    bare = replace(form, loss_shares=None)
    program = _compile(_Keyed(content_of(bare), bare))
    if form.loss_shares is None:
        return program
    losses = np.repeat(program.column_numbers(ALL_LOSSES), form.bids.class_count)
    places = program.row_numbers("demand"), losses
    shares = sparse.csc_array((form.loss_shares.ravel(), places), program.matrix.shape)
    return replace(program, matrix=sparse.csc_array(program.matrix + shares))


def content_of(form: Formulation) -> bytes:
    return pickle.dumps([getattr(form, part.name) for part in fields(form) if part.name != "grid"])


@lru_cache(maxsize=8)
def _compile(keyed: _Keyed) -> Program:
    with _COMPILING:
        return to_program(state_market(keyed.form))


def to_program(model: Statement) -> Program:
    data, _, _ = model.problem().get_problem_data(cp.CLARABEL, solver_opts={"use_quad_obj": False})
    dims, compiled, intervals = data["dims"], data["param_prob"], model.form.intervals
    height, width = data["A"].shape
    if dims.zero + dims.nonneg + sum(dims.soc) < height:
        raise ValueError("A constraint needs a cone other than the second-order cone.")

    ends = np.cumsum([constraint.size for constraint in compiled.constraints]).tolist()
    placed = {
        c.id: slice(end - c.size, end) for c, end in zip(compiled.constraints, ends, strict=True)
    }
    rows = {name: placed.get(c.id, slice(0, 0)) for name, c in model.constraints.items()}
    row_scale, weights = np.ones(height), model.form.relative_weights
    for name, constraint in model.constraints.items():
        if constraint.shape[1:] == (intervals,) and rows[name].stop <= dims.zero + dims.nonneg:
            row_scale[rows[name]] = np.repeat(weights, constraint.shape[0])

    size = width + height - dims.zero
    lower, upper = np.full(size, -np.inf), np.full(size, np.inf)
    lower[width : width + dims.nonneg] = 0.0
    cost, scale = (
        np.pad(data["c"], (0, size - width)),
        np.r_[np.ones(width), row_scale[dims.zero :]],
    )
    accounts = {account: np.zeros(size) for account in get_args(Account)}
    columns, is_optional = {}, np.zeros(size, dtype=np.bool_)
    for name, declared in model.variables.items():
        count, periods = declared.variable.shape
        # CVXPY drops empty variables, such as the DC flows of a network without DC branches.
        start = compiled.var_id_to_col[declared.variable.id] if count else 0
        columns[name] = place = slice(start, start + count * periods)
        lower[place], upper[place] = np.tile([declared.lower, declared.upper], periods)
        is_optional[place] = np.tile(declared.supply_class > 0, periods)
        if periods == intervals:  # whole numbers must stay whole, so their cost is weighted instead
            (cost if declared.is_whole else scale)[place] *= np.repeat(weights, count)
    for (account, name), usd_per_mwh in model.costs.items():
        accounts[account][columns[name]] = np.resize(
            usd_per_mwh, model.variables[name].variable.size
        )

    # CVXPY gives A·x + slack = b. Negating the rows with a slack makes their duals positive.
    row_scale[dims.zero :] *= -1
    slacks = sparse.eye_array(height, height - dims.zero, k=-dims.zero)
    matrix = sparse.diags_array(row_scale) @ sparse.hstack([data["A"], slacks])
    matrix = sparse.csc_array(matrix @ sparse.diags_array(1 / scale))
    matrix.eliminate_zeros()
    return Program(
        cost=cost,
        matrix=matrix,
        target=row_scale * data["b"],
        lower=lower * scale,
        upper=upper * scale,
        columns=columns,
        rows=rows,
        scale=scale,
        counts={name: len(declared.lower) for name, declared in model.variables.items()},
        heights={name: (*c.shape, 1)[0] for name, c in model.constraints.items()},
        intervals=intervals,
        cones=tuple(dims.soc),
        in_cones=np.arange(size - sum(dims.soc), size),
        accounts=accounts,
        class_rows=np.concatenate(
            [no_ints(), *(np.arange(height)[rows[n]] for n in model.by_class)]
        ),
        is_optional=is_optional,
        least=tuple(model.least),
    )
