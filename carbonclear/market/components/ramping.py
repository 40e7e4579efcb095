"""A generator's output changes only so fast. In MW:

change[t] = output[t] − output[t−1]        dual: ramp price
−down ≤ change[t] ≤ up

A start has a limit of its own in place of `up`, and a stop in place of `down`. A day's first
interval is free, unless the study links its days.
"""

from dataclasses import dataclass
from typing import Self

import cvxpy as cp
import numpy as np
import polars as pl
import scipy.sparse as sparse

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.component import Bounds, Component, Tables, floats, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, rounded
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits, System


@dataclass(frozen=True)
class Ramps(Component):
    """Limits are for one interval. Its state is each generator's output, or NaN for any."""

    table = "ramps"
    links_intervals = True
    limit = "ramp limits"
    state_tables = ("ramp_edges", "generators")
    generator: Ints
    up_mw: Floats
    down_mw: Floats
    start_mw: Floats
    stop_mw: Floats
    initial_mw: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self | None:
        on = inputs.commitment.select("generator_id", on_mw="min_mw")
        units = inputs.ramps.join(inputs.generators, "generator_id", maintain_order="left")
        units = units.join(on, "generator_id", "left", maintain_order="left")
        up, down = pl.col("ramp_mw"), pl.coalesce("ramp_down_mw", "ramp_mw")
        limits = {
            "up_mw": up,
            "down_mw": down,
            "start_mw": pl.coalesce("start_mw", pl.max_horizontal(up, "on_mw")),
            "stop_mw": pl.coalesce("stop_mw", pl.max_horizontal(down, "on_mw")),
        }
        is_steady = pl.all_horizontal(
            pl.col("max_series_id", "min_series_id", "initial_mw").is_null()
        )
        room_mw = pl.col("max_mw") - pl.when(is_steady).then("min_mw").otherwise(0.0)
        units = units.with_columns(**limits).filter(pl.min_horizontal(*limits) < room_mw)
        if units.is_empty():  # the others cannot bind
            return None
        return cls(
            generator=positions(units["generator_id"], inputs.generators["generator_id"]),
            initial_mw=units["initial_mw"].to_numpy(),
            **{name: floats(units[name]) for name in limits},
        )

    @classmethod
    def symmetric(cls, generator: Ints, ramp_mw: Floats) -> Self:
        return cls(generator, ramp_mw, ramp_mw, ramp_mw, ramp_mw, np.full(len(generator), np.nan))

    def named_generators(self) -> Ints:
        return self.generator

    def state(self, model: Statement) -> None:
        form, count = model.form, len(self.generator)
        output = model.output_of(self.generator)
        before = output @ sparse.eye_array(form.intervals, k=1)
        before += model.variable("output_before", count, once=True) @ sparse.eye_array(
            1, form.intervals
        )
        change = model.variable("change", count)
        model.require("ramp", change == output - before)
        if units := model.undecided:
            # A unit's size stands in for no limit. `room` frees an interval that is not linked.
            size_mw = form.offers.blocks_of(self.generator) @ form.offers.size_mw
            up, down, start, stop = (np.minimum(mw, size_mw)[:, None] for mw in self._limits)
            room = model.variable("ramp_room", count)
            model.require(
                "rise", change <= up + cp.multiply(start - up, units.start[self.generator]) + room
            )
            model.require(
                "fall",
                -change <= down + cp.multiply(stop - down, units.stop[self.generator]) + room,
            )

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        opening, is_linked = (
            np.nan_to_num(self._opening(limits)),
            self._is_linked(form.system, limits),
        )
        room = np.where(is_linked, 0.0, np.inf)
        switch = 0 if limits.switches is None else limits.switches[:, self.generator]
        up = np.where(switch > 0, self.start_mw, self.up_mw) + room
        down = np.where(switch < 0, self.stop_mw, self.down_mw) + room
        bounds: Bounds = {"output_before": (opening, opening), "change": (-down, up)}
        if form.decides_commitment:
            bounds |= {
                "change": (-up - np.inf, up + np.inf),
                "ramp_room": (np.zeros(room.shape), room),
            }
        return bounds

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        limits, system = outcome.limits, outcome.system
        price = rounded("ramp_price", outcome.solution.duals["ramp"]) * self._is_linked(
            system, limits
        )
        units = inputs.generators["generator_id"].gather(self.generator)
        tables = {"ramps": rows(units, price != 0, ramp_price=price)}
        if system.links_days:
            opens, closes = limits.opens_a_day()[:, None], limits.closes_a_day()[:, None]
            before = np.vstack([self._opening(limits), outcome.dispatch_mw[:-1, self.generator]])
            later = np.vstack(
                [price[1:] * (limits.weights[1:] / limits.weights[:-1])[:, None], 0 * price[:1]]
            )
            tables["ramp_edges"] = rows(
                units,
                opens | closes,
                opening_mw=np.where(opens, before, np.nan),
                closing_ramp_price=np.where(closes, later, np.nan),
            )
        return tables

    def state_in(self, inputs: Inputs, rows: pl.DataFrame, *, is_opening: bool) -> Floats | None:
        if inputs.table("windows").is_empty():
            return None
        output = dict(rows["generator_id", "opening_mw" if is_opening else "dispatch_mw"].rows())
        mw = np.array(
            [output[name] for name in inputs.generators["generator_id"][self.generator]],
            dtype=np.float64,
        )
        return None if np.isnan(mw).all() else mw

    @property
    def _limits(self) -> tuple[Floats, ...]:
        return self.up_mw, self.down_mw, self.start_mw, self.stop_mw

    def _opening(self, limits: Limits) -> Floats:
        opening = limits.opening.get(self.table, self.initial_mw)
        return np.full(len(self.generator), np.nan) if opening is None else opening

    def _is_linked(self, system: System, limits: Limits) -> Flags:
        """Whether each generator's change into each interval is limited."""
        is_linked = np.tile(
            (system.links_days | ~limits.opens_a_day())[:, None], len(self.generator)
        )
        is_linked[0] &= ~np.isnan(self._opening(limits))
        return is_linked
