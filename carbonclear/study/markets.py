"""The markets that a scenario asks for."""

import polars as pl

from carbonclear.market.system import Market
from carbonclear.sources.scenario import Scenario


def markets_of(scenario: Scenario) -> list[Market]:
    tax = scenario.markets.carbon_tax
    taxed = [] if tax is None else [Market("carbon_tax", tax)]
    return [Market("standard"), Market("carbon_aware"), *taxed]


def markets_frame(markets: list[Market]) -> pl.DataFrame:
    """The rows of `inputs.markets`."""
    return pl.DataFrame(
        [(market.name, market.takes_carbon_bids, market.carbon_tax) for market in markets],
        schema={"market": pl.String, "takes_carbon_bids": pl.Boolean, "carbon_tax": pl.Float64},
        orient="row",
    )
