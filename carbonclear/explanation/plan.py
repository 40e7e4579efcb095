"""The plan of an explanation: which variants to clear on which days, and what to keep of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

from carbonclear.errors import InputError
from carbonclear.explanation.publish import Explained, load_explanation
from carbonclear.explanation.request import ExplanationRequest
from carbonclear.explanation.summary import ExplanationSummary, summarise_explanation
from carbonclear.explanation.variants import Variant, list_variants
from carbonclear.files import STUDY_PAGE
from carbonclear.inputs import Inputs
from carbonclear.market.system import Market
from carbonclear.reporting.study.page import render_study_report
from carbonclear.sources.scenario import Scenario
from carbonclear.study.batch import Batch, Job
from carbonclear.study.plan import Plan
from carbonclear.study.roller import effort_of
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool
from carbonclear.study.states import StateReader
from carbonclear.study.system import system_from
from carbonclear.sweep.members import sha256_of
from carbonclear.sweep.plan import share_out
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.draft import open_up_to_date
from carbonclear.warehouse.explanations import (
    StoredResults,
    comparable_intervals,
    explained_days,
    read_results,
    study_sha256,
)
from carbonclear.warehouse.inputs import read_inputs
from carbonclear.warehouse.studies import Block, choose_study, read_study

_DAY = timedelta(days=1)


class ExplanationRun(Run):
    """Keeps its batches apart from those that an interrupted run of the study left."""

    @property
    def work_folder(self) -> Path:
        return super().work_folder / "explanation"


@dataclass(frozen=True)
class ExplanationPlan(Plan):
    """Each block is one variant on some days. `explained` is None if the stored one will do."""

    page = STUDY_PAGE
    activity = "Clearing again"
    explained: Explained | None = None

    def record_outcome(self, warehouse: Warehouse, run: Run, status: str) -> None:
        """`meta.runs` tells the state of the study itself, which an explanation leaves as it is."""

    def load(self, warehouse: Warehouse, run: Run, cleared: dict[Path, list[Block]]) -> None:
        if self.explained:
            load_explanation(warehouse, run, self.explained, list(cleared))

    def summarise(self, warehouse: Warehouse, run: Run) -> ExplanationSummary:
        return summarise_explanation(warehouse, run, was_stored=self.explained is None)

    def render(self, warehouse: Warehouse, run: Run) -> str:
        return render_study_report(warehouse, run.request.study)


def plan_explanation(run: Run, request: ExplanationRequest) -> ExplanationPlan:
    """All that it needs is in the warehouse, so the study's files may have changed or gone."""
    study = request.study
    with open_up_to_date(request.warehouse) as warehouse:
        record = read_study(warehouse, choose_study(warehouse, study))
        assert record is not None  # choose_study found it
        starts = comparable_intervals(warehouse, study)
        if starts.is_empty():
            raise InputError(
                f"The study '{study}' has no interval that is feasible in every market, so it has "
                "no saving to explain. Run it again to see why."
            )
        inputs = read_inputs(warehouse, study, record, starts.to_list())
        all_days = inputs.days
        days = all_days if "windows" in record.tables else request.days_among(all_days)
        if not request.replace and explained_days(warehouse, study, request.solver) in (
            days,
            all_days,
        ):
            return ExplanationPlan([], [])
        # Commitment looks one day ahead.
        in_view = {*days, *(day + _DAY for day in days if "commitment" in record.tables)}
        inputs = inputs.on_days(sorted(in_view))
        if not (inputs.consumers["carbon_cost"] > 0).any():
            raise InputError(
                f"No consumer of the study '{study}' bids a carbon cost, so it has no saving to "
                "explain. Give some a carbon cost above zero, and run it again."
            )
        stored = read_results(warehouse, study, sorted(in_view))
        sha256 = study_sha256(warehouse, study)

    effort = effort_of(Scenario.model_validate(record.settings))
    variants: dict[str, Variant] = {}
    groups: list[dict[Block, Job]] = []
    for alike in list_variants(inputs, stored):
        for stretch in _stretches(days, alike[0].inputs):
            groups.append({})
            for variant in alike:
                what = [variant.experiment, variant.setting, variant.market, *map(str, stretch)]
                name = sha256_of([sha256, request.solver, *what])
                job = replace(_job(name, variant, stretch, stored), effort=effort)
                groups[-1][Block(stretch[0], len(job.inputs.series), name)] = job
                variants[name] = variant
    pending = [block for group in groups for block in group]
    left = set(Spool(run.work_folder).lacking(pending, current=pending))
    batches = [
        Batch(blocks, jobs, request.solver, keeps_rows=False, keeps_totals=True, keeps_bidders=True)
        for group in groups
        for blocks, jobs in share_out(
            {block: job for block, job in group.items() if block in left}, request.worker_count
        )
    ]
    explained = Explained(sha256, days, stored.mean_carbon_cost, variants)
    return ExplanationPlan(pending, batches, explained)


def _stretches(days: list[date], inputs: Inputs) -> Iterator[list[date]]:
    """The days that one job clears. With commitment they must follow one another."""
    first = 0
    for number, day in enumerate(days[1:], 1):
        if (
            len(inputs.commitment)
            and inputs.table("windows").is_empty()
            and day - days[number - 1] > _DAY
        ):
            yield days[first:number]
            first = number
    yield days[first:]


def _job(name: str, variant: Variant, days: list[date], stored: StoredResults) -> Job:
    """With commitment, the first day starts as it did in the same market of the study."""
    job = Job(name, variant.inputs.on_days(days), [Market(variant.market)])
    inputs, start = variant.inputs, job.inputs.series["interval_start"][0]
    if inputs.commitment.is_empty() or len(inputs.table("windows")):
        return job
    reader = StateReader(system_from(inputs), inputs, [variant.market])
    states = reader.opening({"opening_states": stored.opening_states}.get, start)
    return replace(job, ahead=inputs.on_days([days[-1] + _DAY]).series, states=states)
