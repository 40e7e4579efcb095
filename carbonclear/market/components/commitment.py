"""Units are on or off. Identical ones are a group of n, of which a whole number is on:

on[t] − on[t−1] = start[t] − stop[t]
minimum × on ≤ output,   and for each offer step   output ≤ width × on
Σ start within the minimum up time ≤ on
Σ stop within the minimum down time ≤ n − on

The last two are Rajan and Takriti's, the tightest that there are. The minimum and the
availability may change from one interval to the next.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import cvxpy as cp
import numpy as np
import polars as pl
import scipy.sparse as sparse

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Bounds, Component, floats
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import membership
from carbonclear.market.solving.program import Program
from carbonclear.market.statement import Statement, Undecided
from carbonclear.market.system import Limits


class State(NamedTuple):
    """Each unit at midnight. `hold` is for how many more intervals it must stay as it is."""

    is_on: tuple[bool, ...]
    hold: tuple[int, ...]


@dataclass(frozen=True)
class Commitment(Component):
    """Generators that are on or off. `on_cost` is in $/h, and the times are in intervals.

    Attributes:
        leader: The first generator that is like this one in every way. They are decided as a group.
    """

    table = "commitment"
    links_intervals = True
    state_tables = ("opening_states", "commitment")
    generator: Ints
    min_mw: Floats
    on_cost: Floats
    start_cost: Floats
    min_up: Ints
    min_down: Ints
    leader: Ints
    stop_cost: Floats
    min_series_ids: list[str | None]
    initial: State | None

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        unit = pl.col("generator_id")
        curves = inputs.offer_steps.group_by(unit).agg(pl.all().cast(pl.String).str.join(" "))
        places = inputs.generators.with_row_index().select(
            unit, "index", "bus_id", "emission_factor", "max_series_id"
        )
        units = inputs.commitment.join(places, "generator_id", maintain_order="left").join(
            curves, "generator_id", maintain_order="left"
        )
        alike = [
            name
            for name in units.columns
            if name not in ("generator_id", "index", "initial_on", "initial_hold_intervals")
        ]
        whole = units.select("index", "^min_.*_intervals$", leader=pl.first("index").over(alike))
        generator, min_up, min_down, leader = (column.cast(pl.Int64).to_numpy() for column in whole)
        min_mw, on_cost, start_cost = map(
            floats, units["min_mw", "on_cost_usd_per_h", "start_cost_usd"]
        )
        is_on, hold = units["initial_on", "initial_hold_intervals"]
        return cls(
            *(generator, min_mw, on_cost, start_cost, min_up, min_down, leader),
            stop_cost=floats(units["stop_cost_usd"]),
            min_series_ids=units["min_series_id"].to_list(),
            initial=None if is_on.has_nulls() else State(tuple(is_on), tuple(hold)),
        )

    def minimum_mw(self, limits: Limits) -> Floats:
        """What each unit must give in each interval in which it is on."""
        return limits.follow(self.min_series_ids, self.min_mw)

    def opening(self, limits: Limits) -> State | None:
        opening: State | None = limits.opening.get(self.table, self.initial)
        return opening

    def state_in(self, inputs: Inputs, rows: pl.DataFrame, *, is_opening: bool) -> State:
        rows = rows.sort(pl.col("generator_id").cast(pl.Enum(inputs.commitment["generator_id"])))
        return State(tuple(rows["is_on"]), tuple(rows["hold_intervals"]))

    def coefficients(self, form: Formulation, limits: Limits) -> dict[str, np.ndarray]:
        first = self.groups()[0]
        available_mw = limits.max_dispatch_mw[:, self.generator[first]]
        return {"minimum_mw": self.minimum_mw(limits)[:, first], "available_mw": available_mw}

    def keeping_apart(self, generators: Ints) -> Self:
        """Take these out of their groups, because another component tells them apart."""
        apart = np.where(np.isin(self.generator, generators), self.generator, -1)
        kinds = np.column_stack([self.leader, apart])
        _, first, kind = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        return replace(self, leader=self.generator[first][kind])

    def groups(self) -> tuple[Ints, Ints, Ints]:
        """The first unit of each group, the group of each unit, and each group's size."""
        _, first, group, size = np.unique(
            self.leader, return_index=True, return_inverse=True, return_counts=True
        )
        return first, group, size

    def state(self, model: Statement) -> None:
        form, (first, _, size) = model.form, self.groups()
        count, leaders = len(first), self.leader[first]
        most = size.astype(np.float64)
        on = model.variable("on", count, upper=most, is_whole=True)
        start, stop = (model.variable(name, count, upper=most) for name in ("start", "stop"))
        # The day before sets the bounds of these three.
        was_on = model.variable("was_on", count, upper=0.0)
        may_stop, may_start = model.variable("may_stop", count), model.variable("may_start", count)
        earlier = sparse.eye_array(form.intervals, k=1)
        group, block = form.offers.blocks_of(leaders).nonzero()
        width = (form.offers.size_mw[block] / size[group])[:, None]
        minimum, available = (form.coefficients[name].T for name in ("minimum_mw", "available_mw"))
        output = model.output_of(leaders)

        model.require("switch", on - on @ earlier - was_on == start - stop)
        model.require("minimum", cp.multiply(minimum, on) <= output)
        if len(
            derated := np.flatnonzero(
                (available < np.bincount(group, width[:, 0])[:, None]).any(axis=1)
            )
        ):
            model.require("derated", output[derated] <= cp.multiply(available, on)[derated])
        model.require("width", model.dispatch[block] <= cp.multiply(width, on[group]))
        model.require("up", _within(self.min_up[first], start) + may_stop == on)
        model.require("down", _within(self.min_down[first], stop) + may_start + on == size[:, None])
        model.pay(self.on_cost[first], on, "market")

        by_generator = membership(leaders, len(form.system.generators.bus))
        model.undecided = Undecided(
            start=by_generator @ start,
            stop=by_generator @ stop,
            offline_mw=by_generator @ cp.multiply(available, size[:, None] - on),
            minimum_mw=by_generator @ cp.multiply(minimum, on),
        )

    def extra_costs(self, form: Formulation, limits: Limits) -> dict[str, Floats]:
        """A start costs the same however many hours its interval stands for."""
        first, hours = self.groups()[0], limits.weights[:, None]
        return {"start": self.start_cost[first] / hours, "stop": self.stop_cost[first] / hours}

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        """Those through which the groups continue from the day before, or start as they like."""
        _, group, size = self.groups()
        zero, interval = np.zeros((len(limits), len(size))), np.arange(len(limits))[:, None]
        if (opening := self.opening(limits)) is None:
            later = (zero, size * (interval > 0) * 1.0)
            return {"was_on": (zero, size * (interval == 0) * 1.0), "start": later, "stop": later}
        member, was_on = np.eye(len(size))[group], np.array(opening.is_on)
        is_held, before = interval < np.array(opening.hold), (interval == 0) * (was_on @ member)
        return {
            "was_on": (before, before),
            "may_stop": ((is_held & was_on) @ member, zero + np.inf),
            "may_start": ((is_held & ~was_on) @ member, zero + np.inf),
        }

    def whole_numbers(self, program: Program) -> Ints:
        """The columns of how many in each group are on, with one row an interval."""
        return program.column_numbers("on").reshape(program.intervals, -1)


def _within(lengths: Ints, events: cp.Variable) -> cp.Expression:
    """Each row's sum over its last `lengths` intervals."""
    intervals = events.shape[1]
    window = sum(
        sparse.kron(sparse.eye_array(intervals, k=-lag), sparse.diags_array((lengths > lag) * 1.0))
        for lag in range(min(lengths.max(), intervals))
    )
    return cp.reshape(window @ cp.vec(events, order="F"), events.shape, order="F")
