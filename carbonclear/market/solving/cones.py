"""Solve windows that have cones: each independent interval alone, and with the least losses."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import connected_components

from carbonclear.market.arrays import Flags, Ints, no_ints
from carbonclear.market.matrices import membership
from carbonclear.market.solving.linear import Answer, Constraints, Problems
from carbonclear.market.solving.restriction import Optima, Restriction
from carbonclear.market.solving.solvers import InaccurateError, Solver
from carbonclear.market.statement import ALL_LOSSES

_UNPRICED_USD_PER_MWH = 1e-4
# A higher charge breaks a tie more exactly, and a lower one is less likely to cost welfare.
_TIE_CHARGES_USD_PER_MWH = (1.0, 0.03, 0.001)
_WELFARE_GIVEN_UP_USD = 2e-3
_MARGINAL_USD_PER_MWH, _HOLDING_USD_PER_MWH = 2e-5, 10.0


@dataclass(frozen=True)
class _Piece:
    """Rows and columns that share nothing with the others.

    Attributes:
        is_loss: Marks its columns that should be as small as an optimum allows.
        is_balance: Marks its rows whose duals make up the price of such a loss.
    """

    intervals: Ints
    rows: Ints
    columns: Ints
    constraints: Constraints
    is_loss: Flags
    is_balance: Flags


def solve_with_cones(part: Restriction, solver: Solver, problems: Problems) -> Optima:
    """A small problem is solved sooner and more accurately than many as one."""
    values, duals = np.zeros_like(problems.lower), np.zeros(problems.target.shape)
    feasible = np.ones(len(problems), dtype=np.bool_)
    solvers = np.full((len(problems), part.program.intervals), solver.name, dtype=object)
    for piece in _pieces(part):
        for number in np.flatnonzero(feasible).tolist():
            whole, columns = problems[number], piece.columns
            problem = Problems(
                whole.cost[columns],
                whole.target[piece.rows],
                whole.lower[columns],
                whole.upper[columns],
            )
            answer, solvers[number, piece.intervals] = solver.solve(piece.constraints, problem)
            feasible[number] = answer is not None
            if answer:
                least = _with_least_losses(piece, solver, problem, answer)
                values[number, columns], duals[number, piece.rows] = least.values, answer.duals
    return Optima(feasible, solvers, values, duals)


def _with_least_losses(piece: _Piece, solver: Solver, problem: Problems, first: Answer) -> Answer:
    """Where losing power is free, a solver loses any amount. So charge for it, and solve again.

    The new quantities count only if they are optimal without the charge. The first prices stay.
    """
    price = (first.duals * piece.is_balance) @ piece.constraints.matrix
    is_free = piece.is_loss & (np.abs(price) < _UNPRICED_USD_PER_MWH)
    if not is_free.any():
        return first
    # What the first prices hold at a bound must stay there. A penalty keeps the problem's interior.
    reduced_cost = problem.cost - first.duals @ piece.constraints.matrix
    bound = np.where(reduced_cost > 0, problem.lower, problem.upper)
    is_held = (np.abs(reduced_cost) > _MARGINAL_USD_PER_MWH) & np.isfinite(bound)
    held = problem.cost + _HOLDING_USD_PER_MWH * np.sign(reduced_cost) * is_held
    for charge in _TIE_CHARGES_USD_PER_MWH:
        with suppress(InaccurateError):
            answer, _ = solver.solve(
                piece.constraints, replace(problem, cost=held + charge * is_free)
            )
            if answer and problem.cost @ (answer.values - first.values) <= _WELFARE_GIVEN_UP_USD:
                return answer
    return first


def _pieces(part: Restriction) -> list[_Piece]:
    program, whole = part.program, part.constraints
    losses = [program.column_numbers(name) for name in program.least]
    is_loss = np.isin(part.columns, np.concatenate([no_ints(), *losses]))
    balances = [program.row_numbers(n) for n in ("balance", ALL_LOSSES) if n in program.rows]
    is_balance = np.isin(part.rows, np.concatenate(balances))
    of_row, of_column = _intervals_of(part)
    if not of_row.any():
        intervals, rows, columns = map(np.arange, (program.intervals, *whole.matrix.shape))
        return [_Piece(intervals, rows, columns, whole, is_loss, is_balance)]
    pieces, sizes = [], np.array(whole.cones)
    of_cone = of_column[whole.in_cones[sizes.cumsum() - 1]]
    for interval in range(program.intervals):
        rows, columns = np.flatnonzero(of_row == interval), np.flatnonzero(of_column == interval)
        own = whole.matrix[:, columns]
        entries = own.data, np.searchsorted(rows, own.indices), own.indptr
        constraints = Constraints(
            sparse.csc_array(entries, (len(rows), len(columns))),
            tuple(sizes[of_cone == interval].tolist()),
            np.searchsorted(columns, whole.in_cones[of_column[whole.in_cones] == interval]),
        )
        marks = is_loss[columns], is_balance[rows]
        pieces.append(_Piece(np.array([interval]), rows, columns, constraints, *marks))
    return pieces


def _intervals_of(part: Restriction) -> tuple[Ints, Ints]:
    """The interval of each row and column. All are zero if anything links two intervals."""
    program, whole = part.program, part.constraints
    height, width = whole.matrix.shape
    cones = membership(np.repeat(np.arange(len(whole.cones)), whole.cones), len(whole.cones))
    in_cones = cones @ membership(whole.in_cones, width).T
    touches = sparse.vstack([whole.matrix, in_cones], format="csr")
    graph = sparse.block_array([[None, touches], [touches.T, None]], format="csr")
    count, group = connected_components(graph, directed=False)

    first, end = program.rows["balance"].start, program.rows["balance"].stop
    balances = np.flatnonzero((part.rows >= first) & (part.rows < end))
    interval = (part.rows[balances] - first) // program.heights["balance"]
    of_group = np.zeros(count, dtype=np.int64)
    of_group[group[balances]] = interval
    of_group *= (of_group[group[balances]] == interval).all()
    return of_group[group[:height]], of_group[group[-width:]]
