"""Build the generators and their offers."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from carbonclear import inputs
from carbonclear.declarations import frame_of
from carbonclear.sources.building.commitment import (
    commitment_row,
    committed_units,
    heat_rate_points,
)
from carbonclear.sources.building.fuels import followed_links, kept_generators
from carbonclear.sources.building.loads import signed_loads
from carbonclear.sources.matpower.cost_curves import Block, Offer, offer
from carbonclear.sources.matpower.matrices import PIECEWISE_LINEAR, POLYNOMIAL
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

INJECTION_FUEL = "Fixed injection"
# The nameplate of a unit that only its series limits.
_ABOVE_ANY_SERIES_MW = 1e6


@dataclass(frozen=True)
class Supply:
    """Generators, their offer steps, and the consumers that stand for output below zero.

    Attributes:
        injection_series: Series to add, each as another's id, its multiple and some more MW.
    """

    generators: pl.DataFrame
    offer_steps: pl.DataFrame
    consumers: pl.DataFrame
    injection_series: dict[str, tuple[str, float, float]]
    cost_series: pl.DataFrame
    commitment: pl.DataFrame


def build_supply(source: Source, scenario: Scenario, most_demand_mw: Callable[[], float]) -> Supply:
    """Apply the scenario's fuels, minimum outputs and cost scale."""
    grid = scenario.grid
    is_enforced = grid.minimum_output == "enforced"
    series = {(k.role, k.target): k.series_id for k in followed_links(source, scenario)}
    units = kept_generators(source, scenario).with_columns(pl.col("min_mw").fill_null(0))
    if units["max_mw"].is_infinite().any():
        # No unit can give more than all can take. A power of two seldom changes as days are added.
        sinks_mw = most_demand_mw() - float(units["min_mw"].clip(upper_bound=0).sum())
        enough = max(2.0 ** math.ceil(math.log2(1.1 * sinks_mw + 1)), *units["min_mw"])
        has_series = pl.col("generator_id").is_in([unit for role, unit in series if role == "max"])
        stand_in = pl.when(has_series).then(_ABOVE_ANY_SERIES_MW).otherwise(enough)
        units = units.with_columns(
            max_mw=pl.when(pl.col("max_mw").is_infinite()).then(stand_in).otherwise("max_mw")
        )
    priced = {k.target: k for k in source.series.links if k.role in ("cost", "fuel_price")}
    if source.costs:
        units = units.join(source.costs.frame.drop("line"), on="generator_id")

    committed = {u["generator_id"]: u for u in committed_units(source, scenario).to_dicts()}

    generators, steps, consumers, cost_series, commitment = [], [], [], [], []
    for unit in units.iter_rows(named=True):
        name, bus, min_mw, max_mw = (
            unit[k] for k in ("generator_id", "bus_id", "min_mw", "max_mw")
        )
        vom = (unit.get("vom") or 0.0) if grid.variable_om else 0.0
        quadratic = unit.get("quadratic_cost") or 0.0
        if link := priced.get(name):
            scale = unit["heat_rate"] if link.role == "fuel_price" else 1.0
            cost_series.append((name, link.series_id, scale * grid.cost_scale))
            curve = Offer(0.0, [Block(0.0, max(max_mw, 0.0), vom)])
            if quadratic:
                curve = offer(POLYNOMIAL, [quadratic, 0.0, 0.0], 0.0, max_mw)
            elif cycling := unit.get("cycling_cost"):
                lower = Block(0.0, max_mw / 2, vom - cycling)
                curve = Offer(0.0, [lower, Block(max_mw / 2, max_mw, vom + cycling)])
        elif source.costs:
            curve = offer(unit["model"], unit["terms"], min_mw, max_mw)
        elif name in committed and (points := heat_rate_points(unit)):
            points[1::2] = [
                cost + vom * mw for mw, cost in zip(points[::2], points[1::2], strict=True)
            ]
            curve = offer(PIECEWISE_LINEAR, points, 0.0, max_mw)
        elif min_mw < 0 or quadratic:
            curve = offer(POLYNOMIAL, [quadratic, unit["cost"], 0.0], min_mw, max_mw)
        else:
            curve = Offer(0.0, [Block(0.0, max_mw, unit["cost"] + vom)])
        if own := committed.get(name):
            commitment.append(commitment_row(source, scenario, own, curve.fixed_cost))
            curve, min_mw = Offer(0.0, curve.blocks), 0.0
        generators.append(
            {
                "generator_id": name,
                "bus_id": bus,
                "fuel": unit["fuel"],
                "emission_factor": unit["emission_factor"],
                "min_mw": max(min_mw, 0.0) if is_enforced else 0.0,
                "max_mw": max(max_mw, 0.0),
                "min_series_id": None if own else series.get(("min", name)),
                "max_series_id": series.get(("max", name)),
                "fixed_cost_usd_per_h": curve.fixed_cost * grid.cost_scale,
            }
        )
        selling = [block for block in curve.blocks if block.from_mw >= 0] or [Block(0.0, 0.0, 0.0)]
        steps += [(name, b.from_mw, b.to_mw, b.price * grid.cost_scale) for b in selling]
        buying = [block for block in reversed(curve.blocks) if block.from_mw < 0]
        for number, block in enumerate(buying, 1):
            size_mw = block.to_mw - block.from_mw
            consumers.append(
                {
                    "consumer_id": f"generator/{name}" + (f"/{number}" if len(buying) > 1 else ""),
                    "bus_id": bus,
                    "kind": "generator",
                    "utility": block.price * grid.cost_scale,
                    "carbon_cost": 0.0,
                    "min_mw": size_mw if is_enforced and block.from_mw >= max_mw else 0.0,
                    "max_mw": size_mw,
                    "min_share": 0.0,
                    "max_share": 0.0,
                }
            )

    injections, injection_series = _injections(source)
    free_steps = injections.select(
        "generator_id", from_mw=0.0, to_mw="max_mw", cost_usd_per_mwh=0.0
    )
    return Supply(
        pl.concat([pl.DataFrame(generators, inputs.GENERATORS), injections]),
        pl.concat([pl.DataFrame(steps, inputs.OFFER_STEPS, orient="row"), free_steps]),
        pl.DataFrame(consumers, inputs.CONSUMERS),
        injection_series,
        pl.DataFrame(cost_series, inputs.COST_SERIES, orient="row"),
        frame_of("inputs.commitment", commitment),
    )


def _injections(source: Source) -> tuple[pl.DataFrame, dict[str, tuple[str, float, float]]]:
    """A fixed generator, free and clean, for each bus with a negative load or shunt."""
    name, follows = "injection/" + pl.col("bus_id"), pl.col("series_id").is_not_null()
    feeding = signed_loads(source).filter(pl.col("size") < 0)
    buses = source.buses.frame.join(feeding, on="bus_id", how="left", maintain_order="left")
    buses = buses.with_columns(
        size=-pl.col("size").fill_null(0),
        shunt_mw=-pl.col("shunt_mw").fill_null(0).clip(upper_bound=0),
    )
    size_mw = pl.col("size") + pl.col("shunt_mw")
    generators = buses.filter(size_mw > 0).select(
        generator_id=name,
        bus_id="bus_id",
        fuel=pl.lit(INJECTION_FUEL),
        emission_factor=0.0,
        min_mw=pl.when(follows).then(0.0).otherwise(size_mw),
        max_mw=pl.when(follows).then(_ABOVE_ANY_SERIES_MW).otherwise(size_mw),
        min_series_id=pl.when(follows).then(name),
        max_series_id=pl.when(follows).then(name),
        fixed_cost_usd_per_h=0.0,
    )
    rows = buses.filter(follows).select(name, "series_id", "size", "shunt_mw").iter_rows()
    return generators, {id_: (series_id, size, shunt) for id_, series_id, size, shunt in rows}
