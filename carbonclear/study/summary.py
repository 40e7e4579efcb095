"""The few figures that tell how a run went."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Protocol

from carbonclear.errors import RunError
from carbonclear.findings import Finding
from carbonclear.reporting.effects import describe_effects
from carbonclear.reporting.savings import CAP_BINDS, cap_binds_in_both_markets, describe_saving
from carbonclear.reporting.words import market_name
from carbonclear.study.run import Run
from carbonclear.warehouse.checks import Verdict, recorded_verdicts
from carbonclear.warehouse.commitment import commitment_warnings
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.power_flow import power_flow_warnings
from carbonclear.warehouse.windows import window_warnings

_HEADLINE = {
    "year": ("Year", "d"),
    "market": ("Market", ""),
    "emissions_t_per_h": ("Emissions t/h", ",.1f"),
    "emissions_change_pct": ("Change %", "+.2f"),
    "generation_cost_usd_per_h": ("Cost $/h", ",.0f"),
    "generation_mwh_per_h": ("Generation MWh/h", ",.1f"),
    "welfare_before_carbon_usd_per_h": ("Welfare before carbon $/h", ",.0f"),
    "changed_intervals": ("Changed", ",d"),
}
_SMALLEST_SHOWN_MWH = 0.05
_ADVICE = {
    "and times": "Let demand fall and rise with a wider flexibility, or add a store.",
    "minimum output": 'Set minimum_output = "relaxed", or check the units of the loads.',
    "supply": "Check the units of the loads, demand.scale and exclude_fuels, or let demand fall "
    "with flexibility = [0, 1].",
    "daily": "Widen daily_energy, or raise ramp_scale.",
    "ramp": "Raise ramp_scale, or widen flexibility.",
    "": "Check the ratings and limits, or let demand fall with flexibility = [0, 1].",
}

_LOST_LOAD_ADVICE = (
    "To count what cannot be served as lost load, set lost_load_cost under [demand], in $/MWh."
)


def lost_load_advice(causes: Iterable[str]) -> str:
    """Empty where the only trouble is too much output, which shedding load cannot mend."""
    return _LOST_LOAD_ADVICE if any("minimum output" not in cause for cause in causes) else ""


class Summary(Protocol):
    """What the pipeline needs to know of a study's or a sweep's summary."""

    headline_title: ClassVar[str]
    where_to_look: ClassVar[str]

    @property
    def failed_checks(self) -> dict[str, int]:
        """The number of violations by check."""

    @property
    def only_infeasible(self) -> list[str]:
        """The causes, commonest first, if no interval at all is feasible."""

    def headline(self) -> list[dict[str, str]]: ...


def status_of(summary: Summary) -> str:
    if summary.failed_checks:
        return "violations"
    if summary.only_infeasible:
        return "infeasible"
    return "held_back" if isinstance(summary, RunSummary) and summary.held_back else "succeeded"


def raise_if_failed(summary: Summary) -> None:
    if summary.failed_checks:
        raise ViolationError(summary)
    if summary.only_infeasible:
        raise InfeasibleError(summary)
    if status_of(summary) == "held_back":
        raise HeldBackError(summary)


class ViolationError(RunError):
    """The results are published, but some break a property of the market."""

    def __init__(self, summary: Summary) -> None:
        super().__init__(summary)
        self.summary: Any = summary

    def __str__(self) -> str:
        failed = [f"{name} ({count:,})" for name, count in self.summary.failed_checks.items()]
        return f"Checks failed: {', '.join(failed)}. {self.summary.where_to_look}"


class InfeasibleError(ViolationError):
    """Every interval is infeasible, so there is nothing to compare."""

    def __str__(self) -> str:
        cause = self.summary.only_infeasible[0]
        fix = next(advice for word, advice in _ADVICE.items() if word in cause)
        fix = f"{fix} {lost_load_advice([cause])}".rstrip()
        return f"No interval is feasible, so there are no results. The cause is {cause}. {fix}"


class HeldBackError(ViolationError):
    """A feed has bad or late files. The days that do not need them are published."""

    def __str__(self) -> str:
        found = [finding.describe() for finding in self.summary.held_back]
        return "\n".join([*found, "The other days are published. The next run looks again."])


@dataclass(frozen=True)
class RunSummary:
    """What a run did, and the state of its whole study afterwards.

    Attributes:
        averages: The study's rows of `analytics.yearly_averages`.
        infeasible: The number of infeasible intervals by cause.
        saving: The carbon-aware market's row of `analytics.real_savings`, if it has one.
        energy: Each market's losses and lost load over its feasible intervals.
        has_lost_load_cost: Whether the study may shed load.
        cap_binds: Whether an emission cap binds with and without the bids.
        held_back: The errors in feeds that keep some days, or some files, out of the study.
    """

    headline_title: ClassVar[str] = "Averages per hour in each market"
    where_to_look: ClassVar[str] = "'carbonclear check' shows offending rows."

    study: str
    warehouse: Path
    reports: Path
    intervals_solved: int
    intervals_loaded: int
    cleared_intervals: int
    source_intervals: int
    averages: list[dict[str, Any]]
    infeasible: dict[str, int]
    verdicts: list[Verdict]
    audited_solves: int
    warnings: list[Finding]
    saving: dict[str, Any] | None = None
    energy: list[dict[str, Any]] = field(default_factory=list)
    has_lost_load_cost: bool = False
    cap_binds: bool = False
    held_back: list[Finding] = field(default_factory=list)

    @property
    def violations(self) -> int:
        return sum(verdict.violations for verdict in self.verdicts)

    @property
    def status(self) -> str:
        return status_of(self)

    @property
    def failed_checks(self) -> dict[str, int]:
        return {v.check_name: v.violations for v in self.verdicts if v.violations}

    @property
    def only_infeasible(self) -> list[str]:
        has_results = any(row["intervals"] for row in self.averages)
        return [] if has_results else sorted(self.infeasible, key=lambda c: -self.infeasible[c])

    def headline(self) -> list[dict[str, str]]:
        """The averages as text, by column title."""
        is_dated = self.source_intervals > 1  # a snapshot's date is only a placeholder
        return [
            {
                title: "" if row[column] is None else format(row[column], spec)
                for column, (title, spec) in _HEADLINE.items()
                if is_dated or column != "year"
            }
            | ({"Change %": "", "Changed": ""} if row["market"] == "standard" else {})
            for row in self.averages
        ]

    def effects(self) -> str:
        """What the averages show, in a sentence for each market. Empty if there are no results."""
        return describe_effects(self.averages)

    def real_saving(self) -> str:
        """The claimed, moved and real tonnes in sentences. Empty if there are no results."""
        if not self.saving:
            return ""
        sentences = describe_saving(self.saving)
        return f"{CAP_BINDS} {sentences}" if self.cap_binds else sentences

    def lost_load(self) -> str:
        """The lost load of each market in a sentence. Empty if there is none."""
        return self._by_market("Lost load", "lost_load_mwh")

    def losses(self) -> str:
        return self._by_market("Losses in the network", "losses_mwh")

    def advice(self) -> str:
        """What would make the infeasible intervals count. Empty if nothing is known to."""
        return "" if self.has_lost_load_cost else lost_load_advice(self.infeasible)

    def _by_market(self, title: str, column: str) -> str:
        if not any(abs(row[column]) >= _SMALLEST_SHOWN_MWH for row in self.energy):
            return ""
        amounts = [
            f"{row[column]:,.1f} MWh in the {market_name(row['market']).lower()} market"
            for row in self.energy
        ]
        return f"{title}: {', '.join(amounts)}."


def summarise(warehouse: Warehouse, run: Run) -> RunSummary:
    study, record = run.request.study, run.record
    (coverage,) = warehouse.rows("FROM analytics.studies WHERE study = $study", study=study)
    infeasible = warehouse.rows(
        """
        SELECT cause, count(DISTINCT interval_start) AS intervals
        FROM results.intervals
        WHERE study = $study AND status = 'infeasible'
        GROUP BY cause ORDER BY cause
        """,
        study=study,
    )
    averages = warehouse.rows(
        "FROM analytics.yearly_averages WHERE study = $study "
        "ORDER BY year, market <> 'standard', market",
        study=study,
    )
    savings = warehouse.rows(
        "FROM analytics.real_savings WHERE study = $study AND market = 'carbon_aware'", study=study
    )
    energy = warehouse.rows(
        """
        SELECT market, sum(COLUMNS(['losses_mwh', 'lost_load_mwh']))
        FROM analytics.interval_totals
        WHERE study = $study AND status = 'optimal'
        GROUP BY market ORDER BY market <> 'standard', market
        """,
        study=study,
    )
    audits = warehouse.rows("FROM meta.audits WHERE run_id = $run_id", run_id=record.run_id)
    failed = [finding for finding in record.findings if not finding.passed]
    return RunSummary(
        study=study,
        warehouse=run.request.warehouse,
        reports=run.reports_folder,
        intervals_solved=record.intervals_solved,
        intervals_loaded=record.intervals_loaded,
        cleared_intervals=coverage["cleared_intervals"],
        source_intervals=coverage["source_intervals"],
        averages=averages,
        infeasible={row["cause"]: row["intervals"] for row in infeasible},
        verdicts=recorded_verdicts(warehouse, study),
        audited_solves=len(audits),
        warnings=[finding for finding in failed if finding.severity != "error"]
        + commitment_warnings(warehouse, study)
        + window_warnings(warehouse, study)
        + power_flow_warnings(warehouse, study),
        saving=savings[0] if savings else None,
        energy=energy,
        held_back=[finding for finding in failed if finding.severity == "error"],
        cap_binds=cap_binds_in_both_markets(warehouse, study),
        has_lost_load_cost=bool(
            warehouse.rows("FROM inputs.lost_load WHERE study = $study", study=study)
        ),
    )
