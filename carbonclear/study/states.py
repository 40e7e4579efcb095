"""What one window leaves to the next, read from result rows wherever those are kept."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.component import component_types
from carbonclear.market.system import System

# One market's, by the table of each component. See `Limits.opening`.
States = dict[str, Any]
ByMarket = dict[str, States]
# Gives the rows of a table in `results`, or None if it has none.
Read = Callable[[str], pl.DataFrame | None]

_SAME_MW = 1e-5
_START = pl.col("interval_start")


def free_start() -> States:
    """For a first day that is not the source's first, to which no initial state applies."""
    return {
        t.table: None
        for t in component_types()
        if t.state_tables and not t.outlasts_infeasible_days
    }


class StateReader:
    """Reads each market's states. An infeasible interval has no rows, and so leaves none."""

    def __init__(self, system: System, inputs: Inputs, markets: Iterable[str]) -> None:
        units = [system.commitment] if system.commitment else []
        self._components = [c for c in (*units, *system.extensions) if c.state_tables]
        self._inputs, self._markets = inputs, list(markets)

    def opening(self, read: Read, first: datetime) -> ByMarket:
        """The states before the interval `first`."""
        found = self._found(read, first, is_opening=True)
        return {market: free_start() | found[market] for market in self._markets}

    def closing(self, read: Read, last: datetime, before: ByMarket) -> ByMarket:
        """The states after the interval `last`, given those from before these rows."""
        found = self._found(read, last, is_opening=False)
        return {m: before.get(m, {}) | free_start() | found[m] for m in self._markets}

    def opens_with(self, read: Read, first: datetime, states: ByMarket) -> bool:
        found = self.opening(read, first)
        return all(_is_same(wanted, found[market]) for market, wanted in states.items())

    def _found(self, read: Read, edge: datetime, *, is_opening: bool) -> ByMarket:
        found: ByMarket = {market: {} for market in self._markets}
        nearest = (_START.min() if is_opening else _START.max()).over("market")
        for component in self._components:
            assert component.state_tables
            if (rows := read(component.state_tables[0 if is_opening else 1])) is None:
                continue
            rows = rows.filter(_START.eq(nearest if component.outlasts_infeasible_days else edge))
            for market in self._markets:
                if len(own := rows.filter(market=market)):
                    state = component.state_in(self._inputs, own, is_opening=is_opening)
                    found[market] |= {} if state is None else {component.table: state}
        return found


def _is_same(wanted: States, found: States) -> bool:
    """Whether `found` has each of the wanted states, but for a solver's noise."""
    for table, state in wanted.items():
        if (state is None) != ((other := found.get(table)) is None):
            return False
        if other is not None and not np.allclose(state, other, 0, _SAME_MW, equal_nan=True):
            return False
    return True
