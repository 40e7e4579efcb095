"""Random small markets, and an independent solver for them."""

import numpy as np
from scipy.optimize import linprog

from carbonclear.market import Consumer, Generator, Line


def random_market(seed, buses=5, generators=7, consumers=6, distinct=False):
    """A meshed grid with tight lines, tied bids, idle units and sometimes an HVDC line."""
    rng = np.random.default_rng(seed)

    def bus():
        return str(rng.integers(buses))

    def line(name, start, end, hvdc=False):
        return Line(name, str(start), str(end), rng.uniform(0.02, 0.3), rng.uniform(15, 70), hvdc)

    lines = [line(f"tree {end}", rng.integers(end), end) for end in range(1, buses)]
    for extra in range(3):
        start, end = rng.choice(buses, 2, replace=False)
        lines.append(line(f"mesh {extra}", start, end, hvdc=extra == 0 and seed % 3 == 0))
    offers = [
        Generator(
            f"G{index}",
            max_mw=float(rng.choice([0, 30, 50, 80])),
            cost=float(rng.integers(0, 12) * 5),
            emission_factor=rng.uniform(0, 1) if distinct else float(rng.choice([0, 0.6, 0.96])),
            bus=bus(),
        )
        for index in range(generators)
    ]
    bids = [
        Consumer(
            f"C{index}",
            max_mw=rng.uniform(10, 60),
            min_mw=float(rng.choice([0, 0, 4])),
            utility=rng.uniform(20, 80),
            carbon_cost=rng.uniform(0, 60) if distinct else float(rng.choice([0, 10, 25, 60])),
            bus=bus(),
        )
        for index in range(consumers)
    ]
    return offers, bids, lines


def independent_welfare(generators, consumers, lines):
    """The paper's problem over the assignment and the flows alone, written out for SciPy."""
    buses = sorted({b for line in lines for b in (line.from_bus, line.to_bus)})
    pairs = [(g, c) for g in generators for c in consumers]
    size = len(pairs) + len(lines) + len(buses)

    def row(on_pairs=None, on_lines=None, on_buses=None):
        parts = ((pairs, on_pairs), (lines, on_lines), (buses, on_buses))
        return [float(weight(m)) if weight else 0.0 for members, weight in parts for m in members]

    limits, most = [], []
    for member in [*generators, *consumers]:
        total = np.array(row(lambda pair, m=member: m in pair))
        limits += [total, -total]
        most += [member.max_mw, -member.min_mw]
    equations = [
        row(
            lambda pair, b=bus: (pair[0].bus == b) - (pair[1].bus == b),
            lambda line, b=bus: (line.to_bus == b) - (line.from_bus == b),
        )
        for bus in buses
    ] + [
        row(
            None,
            lambda line, ac=ac: (line is ac) * ac.reactance,
            lambda bus, ac=ac: (bus == ac.to_bus) - (bus == ac.from_bus),
        )
        for ac in lines
        if not ac.hvdc
    ]
    cost = row(lambda p: p[0].cost + p[1].carbon_cost * p[0].emission_factor - p[1].utility)
    bounds = [(0, None)] * len(pairs) + [(-line.rating_mw, line.rating_mw) for line in lines]
    bounds += [(None, None)] * (size - len(bounds))
    answer = linprog(cost, limits, most, equations, np.zeros(len(equations)), bounds)
    return -answer.fun if answer.success else np.nan
