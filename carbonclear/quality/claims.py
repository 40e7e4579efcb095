"""Expectations on contracts and delivery regions."""

import difflib
from collections.abc import Callable, Sequence

import polars as pl

from carbonclear.quality.network import known_bus
from carbonclear.quality.suite import Rule, Suite, among, between, empty, has_rows, positive, unique
from carbonclear.sources.building.demand import current_bids
from carbonclear.sources.building.extensions import (
    build_regions,
    named_regions,
    with_regions_of_parties,
)
from carbonclear.sources.building.fuels import kept_generators
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table

_ROUNDING = 1e-9


def contracts_suite(source: Source, scenario: Scenario, contracts: Table) -> Suite:
    consumers = current_bids(source, scenario, baseline_loads(source))
    generators, share = kept_generators(source, scenario), pl.col("share")
    batch = with_regions_of_parties(
        contracts.frame, consumers, generators, build_regions(source, scenario)
    ).with_columns(
        parties=pl.format("{} and {}", "consumer_id", "generator_id"),
        sold=pl.when(share <= 1).then(share).sum().over("generator_id"),
        undeliverable=pl.when(~pl.col("is_deliverable")).then(
            pl.format(
                "{} in region {} buys from {} in region {}",
                *("consumer_id", "consumer_region", "generator_id", "generator_region"),
            )
        ),
    )
    rules = [
        Rule(has_rows(), "at least one contract", "Add a row for each."),
        *(
            Rule(
                among(f"{role}_id", members[f"{role}_id"]),
                f"a {role} that is in the market",
                nearest_names(f"{role}_id", members[f"{role}_id"].drop_nulls().to_list()),
            )
            for role, members in (("consumer", consumers), ("generator", generators))
        ),
        Rule(unique("parties"), "one contract for each pair", "Add up their shares in one row."),
        Rule(positive("share"), "a share above 0", "Remove a contract that has none."),
        Rule(between("share", high=1), "a share of at most 1", "Write 50% or 0.5, not 50."),
        Rule(
            between("sold", high=1 + _ROUNDING),
            "shares of each generator that add up to at most 1",
            "No MWh can be sold twice. Lower the shares.",
            column="share",
            shown=pl.format("{} has sold {}", "generator_id", pl.col("sold").round(6)),
        ),
        Rule(
            empty("undeliverable"),
            "both parties to a contract in one region",
            lambda failing: (
                "Put both parties in one region, or remove the contract between "
                f"{'; '.join(failing['parties'][:30])}."
            ),
            "warning",
            outcome="# [contract is|contracts are] not deliverable, and [counts|count] for nothing",
        ),
    ]
    return Suite("contracts", batch, rules, contracts)


def regions_suites(source: Source, scenario: Scenario) -> list[Suite]:
    if not (kind := scenario.delivery.regions):
        return []
    spans = pl.col("island").n_unique().over("named") > 1
    batch = named_regions(source, scenario).with_columns(
        nowhere=pl.when(pl.col("named").is_null()).then("bus " + pl.col("bus_id")),
        split=pl.when(spans, pl.col("named").is_first_distinct()).then("named"),
    )
    fix = f"Add it to {source.regions.file}." if source.regions else f"Fill in its {kind}."
    rules = [
        Rule(empty("nowhere"), "a region for every bus", fix),
        Rule(
            empty("split"),
            "each region on one island",
            "Nothing passes between islands. Give each island its own region to confirm that.",
            "warning",
            outcome="# [region spans|regions span] several islands, and [is|are] split",
        ),
    ]
    one_spelling = Rule(
        empty("respelled"),
        "one spelling of each region",
        "They would be two regions. Spell them alike, or give them clearly different names.",
    )
    if not source.regions:
        if kind != "bus":
            batch, rules = batch.with_columns(_respelled("named")), [*rules, one_spelling]
        return [Suite("regions", batch, rules, source.buses)]
    twice = Rule(unique("bus_id"), "one region for each bus", "Keep one row for each.")
    return [
        Suite("regions", batch, rules, source.buses),
        Suite(
            "regions_file",
            source.regions.frame.with_columns(_respelled("region")),
            [known_bus(source, "bus_id"), twice, one_spelling],
            source.regions,
        ),
    ]


def _respelled(column: str) -> pl.Expr:
    """Names that differ from an earlier one only in case, spaces, a final stop or encoding."""
    name = pl.col(column)
    plain = name.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"[\s_]|[.,;]$", "")
    first = name.first().over(plain)
    return (
        pl.when(name != first).then(pl.format("'{}' beside '{}'", name, first)).alias("respelled")
    )


def nearest_names(column: str, names: Sequence[str]) -> Callable[[pl.DataFrame], str]:
    def advice(failing: pl.DataFrame) -> str:
        return " ".join(
            f"For '{name}', did you mean '{near}'?"
            for name in failing[column].unique(maintain_order=True)[:5]
            for near in difflib.get_close_matches(name, names, n=1, cutoff=0)
        )

    return advice
