"""The intervals that clear together, and the sums to which each component adds.

Every array and expression has a row for each interval and a column for each row of a table.
"""

from collections import defaultdict
from dataclasses import dataclass

import cvxpy as cp
import numpy as np


@dataclass(frozen=True)
class Source:
    """Power that is traced as one: a generator's, or what one store gives back of that."""

    name: str
    emission_factor: float


# Inflow, and what a store holds at the start.
CARBON_FREE = Source("inflow", 0.0)


class Window:
    """One optimisation problem under construction.

    Args:
        market: "standard", "carbon_aware" or "carbon_tax".
        opening: The generator_id, is_on and hold_intervals of each committed unit before the first
            interval. Without it the units start as they like.
        by_class: Trace generators with one emission factor as one source. RTS-GMLC's days need it.
        closing_mwh: The level at which a store that is not cyclic must end, by its name.
    """

    def __init__(
        self, inputs, market, carbon_tax=0.0, opening=None, by_class=False, closing_mwh=None
    ):
        self.inputs, self.market, self.carbon_tax = inputs, market, carbon_tax
        self.opening, self.closing_mwh = opening, closing_mwh or {}
        self.length, clock = len(inputs.series), inputs.clock
        # The hours that each interval stands for, and those that it lasts.
        self.weight, self.hours = clock["weight_h"].to_numpy(), clock["length_h"].to_numpy()
        self.days = [np.flatnonzero(clock["day"] == day) for day in inputs.days]
        self.links_days = len(inputs.table("windows")) > 0
        self.constraints = []

        self.region_of = dict.fromkeys(inputs.buses["bus_id"], "all")
        self.region_of |= dict(inputs.regions["bus_id", "region"].rows())
        self.regions = sorted(set(self.region_of.values()))
        self.source_of = {
            name: Source("class" if by_class else name, factor)
            for name, factor in inputs.generators["generator_id", "emission_factor"].rows()
        }
        self.generator_sources = list(dict.fromkeys(self.source_of.values()))
        if any(map(_has_own_energy, inputs.storage.iter_rows(named=True))):
            self.generator_sources.append(CARBON_FREE)

        self.output = self.variable(len(inputs.generators))
        self.demand = self.variable(len(inputs.consumers))
        self.lost_load = np.zeros(self.demand.shape)
        self.losses = np.zeros(self.length)
        self.least_output, self.available = self._output_limits()
        self.most_output = self.available
        self.least_demand, self.most_demand = self.demand_limits(inputs.consumers)
        # 1 in the interval in which a generator starts, or is first off.
        self.starts = self.stops = np.zeros(self.output.shape)

        # Each sum is a list of its terms.
        self.injections = []  # MW into each bus
        self.pools = defaultdict(list)  # MW of each source into each region's pool
        self.supplies = []  # MW assigned to each consumer
        self.assigned_tonnes = []  # t/h assigned to each consumer
        self.generation = []  # MW
        self.emissions = []  # t/h
        self.generation_costs = []  # $/h
        self.other_welfare = []  # $/h

    def variable(self, columns):
        return cp.Variable((self.length, columns), nonneg=True)

    def require(self, *constraints):
        self.constraints += constraints

    def each_interval(self, values):
        return np.tile(np.array(values, dtype=float), (self.length, 1))

    def series(self, series_ids, otherwise=0.0):
        values = np.zeros((self.length, len(series_ids))) + otherwise
        for column, name in enumerate(series_ids):
            if name is not None:
                values[:, column] = self.inputs.series[name]
        return values

    def at_buses(self, bus_ids):
        return incidence(bus_ids, self.inputs.buses["bus_id"])

    def in_regions(self, bus_ids):
        return incidence([self.region_of[bus] for bus in bus_ids], self.regions)

    def of_generators(self, table):
        return incidence(table["generator_id"], self.inputs.generators["generator_id"])

    def of_consumers(self, table):
        return incidence(table["consumer_id"], self.inputs.consumers["consumer_id"])

    def demand_limits(self, table):
        load = self.series(table["series_id"])
        return [
            table[f"{end}_mw"].to_numpy() + table[f"{end}_share"].to_numpy() * load
            for end in ("min", "max")
        ]

    def _output_limits(self):
        units = self.inputs.generators
        nameplate = units["max_mw"].to_numpy()
        most = np.minimum(self.series(units["max_series_id"], nameplate), nameplate)
        least = self.series(units["min_series_id"], units["min_mw"].to_numpy())
        return np.minimum(least, most), most


def _has_own_energy(store):
    return store["cycle"] != "day" or store["inflow_mw"] or store["inflow_series_id"]


def incidence(names, among):
    """A matrix with a row for each name, and a 1 in the column where that name is among `among`."""
    column = {name: number for number, name in enumerate(among)}
    return np.eye(len(column))[[column[name] for name in names]]
