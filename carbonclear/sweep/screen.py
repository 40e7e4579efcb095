"""Can a consumer gain by misreporting its bid? A sweep of misreports, valued at the true bid."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.study.request import RunRequest
from carbonclear.study.system import limits_from
from carbonclear.study.validation import errors_among, find_faults
from carbonclear.sweep.request import SweepRequest
from carbonclear.warehouse.connection import Warehouse

_CARBON_COST_MULTIPLES = (0, 0.5, 0.8, 1.25, 2)
_IN_PLACE_OF_NONE = (20.0, 60.0)
_UTILITY_MULTIPLES = (0.5, 0.7, 0.85, 0.95)
# Where prices tie, a slightly smaller consumer gets its best price and a larger one its worst.
# The truth is cleared smaller and each misreport larger, so that no tie passes for a gain.
_NUDGE = 1e-4
_SMALLEST_GAIN_USD_PER_H = 0.01


@dataclass(frozen=True)
class Report:
    """What a consumer tells the market. `carbon_cost` is before `carbon_cost_scale`."""

    consumer: str
    utility: float
    carbon_cost: float
    scale: float


@dataclass(frozen=True)
class Screen:
    """Each consumer's truthful report comes before its misreports."""

    sweep: SweepRequest
    reports: list[Report]


def plan_screen(request: RunRequest, consumers: list[str], largest: int, days: int) -> Screen:
    scenario = request.scenario
    source = read_source(scenario)
    if errors := errors_among(find_faults(source, scenario, data_docs=None)):
        raise InputError("\n".join(errors))
    # Naming the consumers here refuses an unknown one, with the nearest names.
    named = {f"consumers.{name}.scale": 1 for name in consumers}
    build_inputs(source, scenario.with_values(named))
    inputs = build_inputs(source, scenario.with_values({"bids.carbon_cost_scale": 1}))
    bids = inputs.consumers.with_columns(size=limits_from(inputs).max_demand_mw.mean(axis=0))
    bids = bids.filter(pl.col("kind").is_in(["load", "new"])).sort(
        "size", descending=True, maintain_order=True
    )
    bids = bids.filter(pl.col("consumer_id").is_in(consumers)) if consumers else bids.head(largest)

    reports = []
    for name, utility, cost in bids["consumer_id", "utility", "carbon_cost"].rows():
        scale = scenario.consumers.get(f"{name}.scale", 1.0)
        costs = [cost * times for times in _CARBON_COST_MULTIPLES] if cost else _IN_PLACE_OF_NONE
        lies = [(utility, c) for c in costs] + [(utility * m, cost) for m in _UTILITY_MULTIPLES]
        reports.append(Report(name, utility, cost, scale * (1 - _NUDGE)))
        reports += [Report(name, *lie, scale * (1 + _NUDGE)) for lie in lies]
    cases = [
        {
            f"consumers.{r.consumer}.{key}": getattr(r, key)
            for key in ("utility", "carbon_cost", "scale")
        }
        for r in reports
    ]
    options = dict(request) | {"cases": cases, "sample_days": days, "replace": True}
    return Screen(SweepRequest.model_validate(options), reports)


def gains(warehouse: Warehouse, screen: Screen) -> pl.DataFrame:
    """Each consumer's best misreport, largest gain first. Without a gain it is the truth."""
    rows = warehouse.rows(
        "FROM analytics.sweep_consumers WHERE sweep = $sweep AND market = 'carbon_aware'",
        sweep=screen.sweep.study,
    )
    outcomes = {(int(row["swept"]["case"]), row["consumer_id"]): row for row in rows}
    cost_scale = screen.sweep.scenario.bids.carbon_cost_scale
    truths: dict[str, tuple[Report, dict[str, Any]]] = {}
    best: dict[str, dict[str, Any]] = {}
    for case, report in enumerate(screen.reports):
        if not (outcome := outcomes.get((case, report.consumer))):
            continue
        truth, honest = truths.setdefault(report.consumer, (report, outcome))
        value = _value(outcome, report, truth, cost_scale)
        gain = value - _value(honest, truth, truth, cost_scale)
        noise = (
            _SMALLEST_GAIN_USD_PER_H + 2 * _NUDGE * abs(truth.utility) * honest["energy_mwh_per_h"]
        )
        is_comparable = outcome["hours"] == honest["hours"]
        if report is truth or (
            is_comparable and gain > max(noise, best[truth.consumer]["gain_usd_per_h"])
        ):
            best[truth.consumer] = {
                "consumer_id": truth.consumer,
                "gain_usd_per_h": gain,
                "payment_usd_per_h": honest["payment_usd_per_h"],
                "utility": truth.utility,
                "reported_utility": report.utility,
                "carbon_cost": truth.carbon_cost * cost_scale,
                "reported_carbon_cost": report.carbon_cost * cost_scale,
                "emissions_change_t_per_h": outcome["emissions_t_per_h"]
                - honest["emissions_t_per_h"],
            }
    return pl.DataFrame(sorted(best.values(), key=lambda row: -row["gain_usd_per_h"]))


def _value(outcome: dict[str, Any], report: Report, truth: Report, cost_scale: float) -> float:
    """In $/h. The bill holds the reported carbon cost, and the true one takes its place."""
    misstated = (truth.carbon_cost - report.carbon_cost) * cost_scale * outcome["assigned_t_per_h"]
    value: float = (
        truth.utility * outcome["energy_mwh_per_h"] - outcome["payment_usd_per_h"] - misstated
    )
    return value * truth.scale / (1 - _NUDGE) / report.scale if report.scale else 0.0
