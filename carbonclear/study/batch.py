"""The unit of work of runs and sweeps: clear some days, check them, give results and verdicts.

It takes and gives plain values, so it can run on any machine.
"""

import io
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import chain, pairwise, repeat

import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.accounts.rates import carbon_accounts
from carbonclear.market.component import Tables
from carbonclear.market.components.delivery import Regions
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.committing import Effort
from carbonclear.market.system import Market, SolverName
from carbonclear.study.audit import audit, is_audited
from carbonclear.study.guide import Guide, SoFar, find_guides
from carbonclear.study.markets import markets_frame
from carbonclear.study.roller import Roller, window_days
from carbonclear.study.states import States
from carbonclear.study.system import limits_from, system_from
from carbonclear.study.tables import accounts_table, result_tables, without_regions_table
from carbonclear.warehouse.fingerprints import fingerprints
from carbonclear.warehouse.scratch import Scratch, ScratchStudy, scratch_database
from carbonclear.warehouse.studies import Block

# Bounds the memory of one worker, however long a job is.
RESULT_ROWS_AT_ONCE = 1_200_000

_BIDDERS_TONNES = """
    SELECT study, interval_start, sum(emissions_t) AS bidders_t
    FROM analytics.consumer_emissions WHERE carbon_cost > 0 GROUP BY ALL
"""

_Cleared = tuple[ScratchStudy, list[Outcome]]


@dataclass(frozen=True)
class Job:
    """Some markets to clear on the days of `inputs`. `audited` ones are solved twice.

    Attributes:
        ahead: Where days are linked, the series of those that the last may look ahead at.
        states: What each market's first day starts from, if not from what the inputs say.
        guides: Each market's, if the job is only a part of its study.
    """

    name: str
    inputs: Inputs
    markets: list[Market]
    audited: Sequence[datetime] = ()
    effort: Effort = field(default_factory=Effort)
    ahead: pl.DataFrame | None = None
    states: dict[str, States] = field(default_factory=dict)
    guides: dict[str, Guide] | None = None

    @property
    def in_view(self) -> Inputs:
        later = [] if self.ahead is None else [self.ahead]
        return replace(self.inputs, series=pl.concat([self.inputs.series, *later]))

    @property
    def rows_an_interval(self) -> int:
        return len(self.markets) * self.inputs.width


@dataclass(frozen=True)
class Batch:
    """The work of one task. Its jobs have the same grid, participants and intervals.

    Attributes:
        blocks: What the spool knows it by.
        keeps_rows: Whether to give back the rows of the `results` tables.
        keeps_totals: Whether to give back each interval's totals and each participant's payments.
        tonnes_of: The consumers whose assigned emissions to give back with those.
        keeps_bidders: Whether to give back the emissions assigned to all bidders, by interval.
    """

    blocks: list[Block]
    jobs: list[Job]
    solver: SolverName
    with_accounts: bool = False
    keeps_rows: bool = True
    keeps_totals: bool = False
    tonnes_of: Sequence[str] = ()
    keeps_bidders: bool = False


@dataclass(frozen=True)
class ClearedBatch:
    """Parquet files, named "part.what" or, for a `results` table, "part.job.table"."""

    blocks: list[Block]
    files: dict[str, bytes]


def clear_batch(batch: Batch) -> ClearedBatch:
    """Raises AuditError if the audit disagrees. A check that fails is only a verdict."""
    files = {}
    by_job = [_clear(job, batch, _parts(batch)) for job in batch.jobs]
    with scratch_database() as scratch:
        for part, cleared in enumerate(zip(*by_job, strict=True)):
            scratch.fill([study for study, _ in cleared])
            for name, frame in _kept(scratch, batch, cleared):
                files[f"{part:06}.{name}"] = _as_parquet(frame)
    return ClearedBatch(batch.blocks, files)


def _parts(batch: Batch) -> list[list[list[date]]]:
    """Stretches of about equal size, each a list of windows. With commitment each has one."""
    inputs = batch.jobs[0].inputs
    days, length = inputs.days, window_days(inputs)
    windows = [days[first : first + length] for first in range(0, len(days), length)]
    rows = len(inputs.series) * sum(job.rows_an_interval for job in batch.jobs)
    count = (
        len(windows)
        if len(inputs.commitment)
        else min(-(-rows // RESULT_ROWS_AT_ONCE), len(windows))
    )
    cuts = [len(windows) * part // count for part in range(count + 1)]
    return [windows[first:end] for first, end in pairwise(cuts)]


def _clear(job: Job, batch: Batch, parts: list[list[list[date]]]) -> Iterator[_Cleared]:
    system = system_from(job.inputs)
    clearers = [Clearer(system, market, batch.solver) for market in job.markets]
    rollers = {}
    if job.inputs.links_days:
        guides = job.guides or find_guides(job.inputs, job.markets, SoFar())
        for clearer in clearers:
            name = clearer.market.name
            rollers[clearer] = Roller(
                clearer, job.in_view, job.effort, job.states.get(name), guides[name]
            )

    def clear(
        clearer: Clearer, windows: list[list[date]], inputs: Inputs
    ) -> list[tuple[Outcome | None, Tables]]:
        """Only what is audited keeps its outcome."""
        if rollers:
            cleared = (rollers[clearer].clear(days) for days in windows)
        else:
            outcomes = [clearer.clear(limits_from(inputs))]
            cleared = ((outcome, result_tables(inputs, outcome)) for outcome in outcomes)
        return [
            (
                outcome if is_audited(outcome, job.audited) else None,
                tables | _extra_tables(job, batch, outcome),
            )
            for outcome, tables in cleared
        ]

    for windows in parts:
        inputs = job.inputs.on_days([day for days in windows for day in days])
        # Linked days cannot be spread over workers, so their markets are.
        with ThreadPoolExecutor(len(clearers)) as pool:
            each = pool.map if rollers else map
            cleared = [*chain.from_iterable(each(clear, clearers, repeat(windows), repeat(inputs)))]
        names = dict.fromkeys(name for _, tables in cleared for name in tables)
        results = {name: pl.concat(t[name] for _, t in cleared if name in t) for name in names}
        study = ScratchStudy(job.name, inputs, markets_frame(job.markets), results)
        yield study, [outcome for outcome, _ in cleared if outcome]


def _extra_tables(job: Job, batch: Batch, outcome: Outcome) -> Tables:
    """What takes a solve of its own: the carbon accounts, and the market without its regions."""
    assert outcome.limits.series is not None
    inputs, system, tables = replace(job.inputs, series=outcome.limits.series), outcome.system, {}
    # Over several days, a day's welfare with regions may be the higher, so there is no comparing.
    is_compared = len(inputs.regions) and batch.keeps_rows and not system.links_days
    if is_compared and outcome.market.takes_carbon_bids:
        undivided = system.without(lambda extension: isinstance(extension, Regions))
        as_one = Clearer(undivided, outcome.market, "highs").clear(outcome.limits)
        tables["without_regions"] = without_regions_table(
            inputs, replace(as_one, causes=outcome.causes)
        )
    if batch.with_accounts:
        tables["accounts"] = accounts_table(
            inputs, outcome, carbon_accounts(outcome, outcome.limits)
        )
    return tables


def _kept(
    scratch: Scratch, batch: Batch, cleared: Sequence[_Cleared]
) -> Iterator[tuple[str, pl.DataFrame]]:
    yield "verdicts", scratch.verdicts()
    audits = []
    for job, (study, outcomes) in zip(batch.jobs, cleared, strict=True):
        for found in audit(outcomes, job.audited, batch.solver, scratch):
            audits.append(found.with_columns(study=pl.lit(job.name)))
        if batch.keeps_rows:
            yield from ((f"{job.name}.{table}", rows) for table, rows in study.results.items())
    if audits:
        yield "audits", pl.concat(audits)
    if batch.keeps_rows:
        yield "fingerprints", fingerprints(scratch)
    if batch.keeps_totals:
        yield "totals", scratch.frame("FROM results.intervals")
        yield "payments", scratch.payments()
    if batch.keeps_totals and len(batch.jobs[0].inputs.commitment):
        yield "gaps", scratch.frame("FROM analytics.commitment_gaps")
    if batch.tonnes_of:
        yield "tonnes", scratch.tonnes(batch.tonnes_of)
    if batch.keeps_bidders:
        yield "bidders", scratch.frame(_BIDDERS_TONNES)


def _as_parquet(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.write_parquet(buffer, compression="lz4", statistics=False)
    return buffer.getvalue()
