"""What differs between studies, and their figures over the time that they share."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from carbonclear.currency import DEFAULT_CURRENCY, MIXED
from carbonclear.errors import InputError
from carbonclear.reporting.savings import DEFINITIONS, LEFT_IN_STORES, is_shown
from carbonclear.reporting.words import counted, market_order
from carbonclear.sources.scenario import Scenario
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.currencies import stored_currency
from carbonclear.warehouse.studies import StudyRecord, choose_study, read_study

# Time is cut wherever an interval starts or ends in every study. A stretch between two cuts counts
# if every study has all of it, feasible in every market, and gives it the same weight.
_SHARED = """
    CREATE OR REPLACE TEMP TABLE shared AS
    WITH intervals AS (
        SELECT
            study, interval_start, duration_h, day,
            interval_start + to_seconds(round(3600 * length_h)) AS interval_end
        FROM analytics.clock SEMI JOIN analytics.comparable_intervals USING (study, interval_start)
        WHERE list_contains($studies, study) AND market = 'standard'
    ),
    cuts AS (
        SELECT cut FROM (SELECT study, unnest([interval_start, interval_end]) AS cut FROM intervals)
        GROUP BY cut HAVING count(DISTINCT study) = len($studies)
    ),
    placed AS (FROM intervals ASOF JOIN cuts ON interval_start >= cut),
    stretches AS (
        SELECT cut, study, sum(duration_h) AS hours, max(interval_end) AS stretch_end
        FROM placed GROUP BY cut, study HAVING min(interval_start) = cut
    ),
    alike AS (
        SELECT cut FROM stretches GROUP BY cut
        HAVING count(*) = len($studies)
            AND max(hours) - min(hours) < 1e-6 AND max(stretch_end) = min(stretch_end)
    )
    SELECT study, interval_start, duration_h, day FROM placed SEMI JOIN alike USING (cut)
"""
_TOTALS = """
    WITH totals AS (
        SELECT
            study, market,
            sum(COLUMNS(['emissions_t', 'generation_cost_usd', 'generation_mwh', 'welfare_usd'])),
            sum(welfare_usd + carbon_cost_usd + allowance_cost_usd) AS welfare_before_carbon_usd,
            sum(allowance_cost_usd) AS allowance_cost_usd
        FROM results.intervals SEMI JOIN shared USING (study, interval_start) GROUP BY ALL
    ),
    money AS (
        SELECT
            study, market,
            sum(energy_mwh) FILTER (role = 'consumer') AS demand_mwh,
            sum(payment_usd) FILTER (role = 'consumer') AS paid,
            sum(surplus_usd) FILTER (role = 'consumer') AS consumer_surplus_usd,
            sum(surplus_usd) FILTER (role = 'generator') AS generator_surplus_usd
        FROM participants GROUP BY ALL
    )
    SELECT
        study, market,
        COLUMNS('^(.*_(?:t|usd|mwh))$') / $hours AS '\\1_per_h',
        paid / nullif(demand_mwh, 0) AS consumer_price
    FROM totals JOIN money USING (study, market)
"""
_PARTICIPANTS = """
    CREATE OR REPLACE TEMP TABLE participants AS
    SELECT
        study, market, role, participant_id,
        sum(COLUMNS(['energy_mwh', 'payment_usd', 'surplus_usd']))
    FROM analytics.positions SEMI JOIN shared USING (study, interval_start)
    WHERE study IN (SELECT DISTINCT study FROM shared)
    GROUP BY ALL
"""
_SAVINGS = """
    SELECT
        study, market,
        sum(claimed_t) / $hours AS claimed_t_per_h,
        sum(moved_t) / $hours AS moved_t_per_h,
        sum(real_t) / $hours AS real_t_per_h,
        CASE WHEN claimed_t_per_h > min(smallest_change)
            THEN 100 * real_t_per_h / claimed_t_per_h END AS real_share_pct,
        100 * sum(standard_bidders_mwh) / nullif(sum(standard_demand_mwh), 0) AS bidding_share_pct,
        sum(left_in_stores_t) / $hours AS left_in_stores_t_per_h
    FROM analytics.interval_savings SEMI JOIN shared USING (study, interval_start)
    CROSS JOIN checks.tolerances
    WHERE list_contains($studies, study)
    GROUP BY study, market
"""
_FUELS = """
    SELECT study, market, coalesce(fuel, 'unknown') AS fuel, sum(energy_mwh) / $hours AS mwh_per_h
    FROM (
        SELECT study, market, fuel, energy_mwh
        FROM participants JOIN inputs.generators USING (study)
        WHERE role = 'generator' AND participant_id = generator_id
        UNION ALL
        SELECT study, market, fuel, generation_mw * duration_h
        FROM analytics.inflow_generation JOIN shared USING (study, interval_start)
    )
    GROUP BY ALL ORDER BY mwh_per_h DESC, fuel
"""
TITLES = {
    "emissions_t_per_h": "Emissions, t/h",
    "generation_cost_usd_per_h": "Generation cost, $/h",
    "demand_mwh_per_h": "Demand, MWh/h",
    "generation_mwh_per_h": "Generation, MWh/h",
    "consumer_price": "Price paid, $/MWh",
    "welfare_before_carbon_usd_per_h": "Welfare before carbon, $/h",
    "consumer_surplus_usd_per_h": "Consumers' surplus, $/h",
    "generator_surplus_usd_per_h": "Generators' surplus, $/h",
}
ALLOWANCE_TITLES = {"allowance_cost_usd_per_h": "Allowance cost, $/h"}
SAVING_TITLES = {
    "claimed_t_per_h": "Claimed, t/h",
    "moved_t_per_h": "Moved, t/h",
    "left_in_stores_t_per_h": "Left in stores, t/h",
    "real_t_per_h": "Real, t/h",
    "real_share_pct": "Real share of the claim, %",
    "bidding_share_pct": "Load that bids, %",
}
# Exports keep the order in which their columns were released, and new ones come last.
_FIRST_COLUMNS = [column.replace("_before_carbon", "") for column in TITLES]


@dataclass(frozen=True)
class Comparison:
    """Means per hour over the shared time.

    Attributes:
        differences: Each setting or input that differs, with its value in each study.
        figures: A row for each study and market, with a column for each title and each fuel.
            The standard market has no savings.
        surpluses: Each participant's, in $/h, by study and market.
    """

    studies: list[str]
    coverage: str
    cautions: list[str]
    differences: dict[str, list[str]]
    figures: pl.DataFrame
    fuels: list[dict[str, Any]]
    surpluses: pl.DataFrame
    currency: str = DEFAULT_CURRENCY

    @property
    def markets(self) -> list[str]:
        return sorted(set(self.figures["market"]), key=market_order)

    @property
    def stores_keep_carbon(self) -> bool:
        return any(map(is_shown, self.by_study("carbon_aware", "left_in_stores_t_per_h")))

    @property
    def saving_terms(self) -> str:
        return f"{DEFINITIONS} {LEFT_IN_STORES}" if self.stores_keep_carbon else DEFINITIONS

    def by_study(self, market: str, column: str) -> list[float | None]:
        values = dict(self.figures.filter(market=market)["study", column].rows())
        return [values.get(study) for study in self.studies]


def compare_studies(warehouse: Warehouse, studies: list[str]) -> Comparison:
    if len(studies) < 2 or len(set(studies)) < len(studies):
        raise InputError("Name two or more different studies. 'carbonclear studies' lists them.")
    records = [r for s in studies if (r := read_study(warehouse, choose_study(warehouse, s)))]
    warehouse.execute(_SHARED, studies=studies)
    (shared,) = warehouse.rows(
        "SELECT sum(duration_h) AS hours, min(day) AS first, max(day) AS last "
        "FROM shared WHERE study = $study",
        study=studies[0],
    )
    if not (hours := shared["hours"]):
        spans = "; ".join(
            f"'{s}' has {_span([*r.blocks])}" for s, r in zip(studies, records, strict=True)
        )
        raise InputError(
            f"The studies share no feasible interval: {spans}. "
            "Run them on the same days, with the same weights."
        )
    warehouse.execute(_PARTICIPANTS)
    fuels = warehouse.frame(_FUELS, hours=hours)
    by_fuel = fuels.with_columns(fuel=pl.format("from_{}_mwh_per_h", "fuel")).pivot(
        "fuel", index=["study", "market"], values="mwh_per_h"
    )
    totals = warehouse.frame(_TOTALS, hours=hours)
    keys = ["study", "market"]
    figures = (
        totals.select(*keys, *_FIRST_COLUMNS)
        .join(by_fuel.fill_null(0), keys)
        .join(totals.select(*keys, "welfare_before_carbon_usd_per_h"), keys)
        .join(warehouse.frame(_SAVINGS, hours=hours, studies=studies), keys, how="left")
    )
    if any("carbon_price" in record.tables for record in records):
        figures = figures.join(totals.select(*keys, *ALLOWANCE_TITLES), keys)
    order = pl.col("study").cast(pl.Enum(studies)), pl.col("market") != "standard", "market"
    return Comparison(
        studies,
        f"Means over the {counted(round(hours), 'hour')} that all share, "
        f"{_span([shared['first'], shared['last']])}.",
        _cautions(warehouse, studies, records, hours),
        _differences(records),
        figures.sort(order),
        fuels.to_dicts(),
        warehouse.frame(
            "SELECT * EXCLUDE (energy_mwh, payment_usd, surplus_usd), "
            "surplus_usd / $hours AS usd_per_h FROM participants",
            hours=hours,
        ),
        stored_currency(warehouse, *studies),
    )


def _span(days: list[date]) -> str:
    return f"{min(days)} to {max(days)}" if days else "no day"


def _cautions(
    warehouse: Warehouse, studies: list[str], records: list[StudyRecord], shared_hours: float
) -> list[str]:
    cautions = []
    for study, record in zip(studies, records, strict=True):
        (stored,) = warehouse.rows(
            "SELECT sum(duration_h) AS hours FROM results.intervals "
            "WHERE study = $study AND market = 'standard'",
            study=study,
        )
        if (hours := stored["hours"]) > shared_hours + 1e-6:
            cautions.append(
                f"The studies cover different days or feasible intervals: '{study}' has {hours:,g} "
                f"hours, {_span([*record.blocks])}, and only the shared ones count here."
            )
    if len({(r.tables["buses"], r.tables["branches"]) for r in records}) > 1:
        cautions.append("The studies are of different grids.")
    if stored_currency(warehouse, *studies) == MIXED:
        cautions.append(
            "The studies have different currencies and nothing is converted, so their amounts of "
            "money cannot be compared."
        )
    if len({record.interval_minutes for record in records}) > 1:
        cautions.append("The studies' intervals have different lengths.")
    return cautions


def _differences(records: list[StudyRecord]) -> dict[str, list[str]]:
    """Tables and files have no value to show, so equal ones get the same number."""
    settings = [Scenario.model_validate(record.settings).settings() for record in records]
    rows = {
        key: [
            json.dumps(own.get(key), ensure_ascii=False).strip('"').replace("null", "–")
            for own in settings
        ]
        for key in sorted(set().union(*settings))
    }
    hashes = [{f"inputs.{name}": sha for name, sha in r.tables.items()} | r.files for r in records]
    for name in sorted(set().union(*hashes)):
        versions = list(dict.fromkeys(own[name] for own in hashes if name in own))
        rows[name] = [
            f"version {versions.index(own[name]) + 1}" if name in own else "–" for own in hashes
        ]
    return {name: values for name, values in rows.items() if len(set(values)) > 1}
