"""What one window leaves to the next, read from result rows wherever those are kept."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.component import Component, component_types
from carbonclear.market.system import System

# One market's, by the table of each component. See `Limits.opening`.
States = dict[str, Any]
# One market's rows of a table in `results`, or None if it has none.
RowsOf = Callable[[str], pl.DataFrame | None]

_SAME_MW = 1e-5
_START = pl.col("interval_start")


def stateful(system: System) -> list[Component]:
    units = [system.commitment] if system.commitment else []
    return [component for component in (*units, *system.extensions) if component.state_tables]


def free_start() -> States:
    """For a first day that is not the source's first, to which no initial state applies."""
    return {
        t.table: None
        for t in component_types()
        if t.state_tables and not t.outlasts_infeasible_days
    }


def closing_states(
    system: System, inputs: Inputs, rows_of: RowsOf, last: datetime, before: States
) -> States:
    """The states after the interval `last`. It has no rows if it was infeasible."""
    states = before | free_start()
    for component in stateful(system):
        assert component.state_tables
        if (rows := rows_of(component.state_tables[1])) is not None:
            rows = rows.filter(
                (_START.max() if component.outlasts_infeasible_days else last) == _START
            )
            if (
                len(rows)
                and (state := component.state_in(inputs, rows, is_opening=False)) is not None
            ):
                states[component.table] = state
    return states


def opening_states(system: System, inputs: Inputs, rows_of: RowsOf, first: datetime) -> States:
    """The states before the interval `first`. A store's are those before its next feasible one."""
    states = free_start()
    for component in stateful(system):
        assert component.state_tables
        if (rows := rows_of(component.state_tables[0])) is not None:
            rows = rows.filter(
                (_START.min() if component.outlasts_infeasible_days else first) == _START
            )
            if (
                len(rows)
                and (state := component.state_in(inputs, rows, is_opening=True)) is not None
            ):
                states[component.table] = state
    return states


def is_same(wanted: States, found: States) -> bool:
    """Whether `found` has each of the wanted states, but for a solver's noise."""
    for table, state in wanted.items():
        if (state is None) != ((other := found.get(table)) is None):
            return False
        if other is not None and not np.allclose(state, other, 0, _SAME_MW, equal_nan=True):
            return False
    return True
