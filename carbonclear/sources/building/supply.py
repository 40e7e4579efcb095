"""Build the generators and their offers."""

from dataclasses import dataclass

import polars as pl

from carbonclear import inputs
from carbonclear.sources.building.fuels import followed_links, kept_generators
from carbonclear.sources.matpower.cost_curves import Block, Offer, offer
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

INJECTION_FUEL = "Fixed injection"


@dataclass(frozen=True)
class Supply:
    """Generators, their offer steps, and the consumers that stand for output below zero."""

    generators: pl.DataFrame
    offer_steps: pl.DataFrame
    consumers: pl.DataFrame


def build_supply(source: Source, scenario: Scenario) -> Supply:
    """Apply the scenario's fuels, minimum outputs and cost scale."""
    grid = scenario.grid
    is_enforced = grid.minimum_output == "enforced"
    series = {(k.role, k.target): k.series_id for k in followed_links(source, scenario)}
    units = kept_generators(source, scenario).with_columns(pl.col("min_mw").fill_null(0))
    if source.costs:
        units = units.join(source.costs.frame.drop("line"), on="generator_id")

    generators, steps, consumers = [], [], []
    for unit in units.iter_rows(named=True):
        name, bus, min_mw, max_mw = (
            unit[k] for k in ("generator_id", "bus_id", "min_mw", "max_mw")
        )
        if source.costs:
            curve = offer(unit["model"], unit["terms"], min_mw, max_mw)
        else:
            curve = Offer(0.0, [Block(0.0, max_mw, unit["cost"])])
        generators.append(
            {
                "generator_id": name,
                "bus_id": bus,
                "fuel": unit["fuel"],
                "emission_factor": unit["emission_factor"],
                "min_mw": max(min_mw, 0.0) if is_enforced else 0.0,
                "max_mw": max(max_mw, 0.0),
                "min_series_id": series.get(("min", name)),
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

    injections = _injections(source)
    free_steps = injections.select(
        "generator_id", from_mw=0.0, to_mw="max_mw", cost_usd_per_mwh=0.0
    )
    return Supply(
        pl.concat([pl.DataFrame(generators, inputs.GENERATORS), injections]),
        pl.concat([pl.DataFrame(steps, inputs.OFFER_STEPS, orient="row"), free_steps]),
        pl.DataFrame(consumers, inputs.CONSUMERS),
    )


def _injections(source: Source) -> pl.DataFrame:
    """A fixed generator, free and clean, for each bus with a negative load or shunt."""
    size_mw = -pl.sum_horizontal(pl.col("load_mw", "shunt_mw").clip(upper_bound=0))
    return source.buses.frame.filter(size_mw > 0).select(
        generator_id="injection/" + pl.col("bus_id"),
        bus_id="bus_id",
        fuel=pl.lit(INJECTION_FUEL),
        emission_factor=0.0,
        min_mw=size_mw,
        max_mw=size_mw,
        min_series_id=pl.lit(None, pl.String),
        max_series_id=pl.lit(None, pl.String),
        fixed_cost_usd_per_h=0.0,
    )
