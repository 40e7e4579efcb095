"""The variants of a study that explain its saving, each as the inputs of one market."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.explanation.extensions import SWITCHES
from carbonclear.inputs import Inputs
from carbonclear.market.system import MarketName
from carbonclear.warehouse.explanations import BIDDING_KINDS, StoredResults

BIDDING_SHARES = tuple(tenths / 10 for tenths in range(1, 11))
# Stored demand is rounded, and where a limit binds the rounded value can lie just beyond it.
_FROZEN_WITHIN = 1e-7
_MARKETS: tuple[MarketName, MarketName] = ("standard", "carbon_aware")


@dataclass(frozen=True)
class Variant:
    """One market to clear.

    Attributes:
        experiment: "frozen_demand", "without" or "bidding_share".
        setting: The market whose demand is frozen, the extension that is off, or the share.
    """

    experiment: str
    setting: str
    market: MarketName
    inputs: Inputs


def list_variants(inputs: Inputs, stored: StoredResults) -> Iterator[list[Variant]]:
    """In groups that have the same participants, series and extensions, so can share a batch."""
    yield [
        Variant("frozen_demand", other, market, with_frozen_demand(inputs, stored.demand_mw[other]))
        for market, other in (_MARKETS, _MARKETS[::-1])
    ]
    for switch in SWITCHES:
        if switch.is_on(inputs):
            without = switch.turn_off(inputs)
            yield [Variant("without", switch.extension, market, without) for market in _MARKETS]
    yield [
        Variant(
            "bidding_share",
            str(share),
            "carbon_aware",
            with_bidding_share(inputs, share, stored.mean_carbon_cost),
        )
        for share in BIDDING_SHARES
    ]


def with_frozen_demand(inputs: Inputs, demand_mw: pl.DataFrame) -> Inputs:
    """Each consumer must take the `demand_mw` of its rows, which are by interval and consumer."""
    prefix = _unused_prefix("demand/", inputs.series.columns)
    consumers = inputs.consumers.with_columns(
        series_id=prefix + pl.col("consumer_id"),
        min_mw=0.0,
        max_mw=0.0,
        min_share=1 - _FROZEN_WITHIN,
        max_share=1 + _FROZEN_WITHIN,
    )
    frozen = demand_mw.with_columns(
        pl.col("demand_mw").clip(lower_bound=0), consumer_id=prefix + pl.col("consumer_id")
    ).pivot("consumer_id", index="interval_start", values="demand_mw", sort_columns=True)
    series = inputs.series.join(frozen, "interval_start", "left", maintain_order="left")
    return replace(
        inputs, consumers=consumers, series=series, daily_energy=inputs.daily_energy.clear()
    )


def with_bidding_share(inputs: Inputs, share: float, mean_carbon_cost: float) -> Inputs:
    """Split every load in two: `share` of it bids a carbon cost, and the rest bids none.

    The first part bids the consumer's own carbon cost or, if that is zero, `mean_carbon_cost`.
    Limits, daily bands and contracts are split alike, so the standard market stays as it is.
    """
    consumers, name, cost = inputs.consumers, pl.col("consumer_id"), pl.col("carbon_cost")
    loads = consumers.filter(pl.col("kind").is_in(BIDDING_KINDS))["consumer_id"]
    is_load = name.is_in(loads.implode())
    prefix = _unused_prefix("bidding/", consumers["consumer_id"])

    def split(table: pl.DataFrame, sizes: pl.Expr) -> pl.DataFrame:
        bidding = table.filter(is_load).with_columns(sizes * share, consumer_id=prefix + name)
        rest = table.with_columns(sizes * pl.when(is_load).then(1 - share).otherwise(1.0))
        return pl.concat([bidding, rest])

    limits = pl.col("min_mw", "max_mw", "min_share", "max_share")
    bid = pl.when(cost > 0).then(cost).otherwise(mean_carbon_cost)
    return replace(
        inputs,
        consumers=split(consumers, limits).with_columns(
            carbon_cost=pl.when(name.str.starts_with(prefix)).then(bid).otherwise(0.0)
        ),
        daily_energy=split(inputs.daily_energy, limits),
        contracts=split(inputs.contracts, pl.col("share")).filter(pl.col("share") > 0),
    )


def _unused_prefix(prefix: str, names: Collection[str] | pl.Series) -> str:
    """A prefix with which no user's name begins."""
    while any(name.startswith(prefix) for name in names):
        prefix += "/"
    return prefix
