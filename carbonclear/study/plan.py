"""Decide which days need clearing, stage their inputs and cut them into batches."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.source import Source
from carbonclear.study.batch import Batch
from carbonclear.study.identity import describe_source, refuse_conflict
from carbonclear.study.markets import markets_frame, markets_of
from carbonclear.study.pending import pending_blocks, stored_study
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool
from carbonclear.warehouse.inputs import read_inputs, read_series, staging, write_grid, write_series
from carbonclear.warehouse.studies import Block, StudyRecord

AUDITED_INTERVALS = 12
# A month of RTS-GMLC hours: long enough to hide a task's overhead, short enough to lose little.
_RESULT_ROWS_A_BATCH = 300_000
_MOST_DAYS_A_BATCH = 31


@dataclass(frozen=True)
class Plan:
    """The work of one run.

    Attributes:
        pending: The days to publish, whether an interrupted run cleared them or this one will.
        batches: The days still to clear.
        sample: The pending intervals that the audit solves again.
    """

    source: StudyRecord
    is_new: bool
    pending: list[Block]
    batches: list[Batch]
    sample: Batch | None

    @property
    def intervals_to_solve(self) -> int:
        return sum(len(batch.inputs.series) for batch in self.batches)


def make_plan(run: Run, source: Source) -> Plan:
    request, study = run.request, run.request.study
    inputs = build_inputs(source, request.scenario)
    record = describe_source(request.scenario, source.files, inputs)
    stored = stored_study(request)
    if stored and not request.replace:
        refuse_conflict(study, stored, record)
    pending = pending_blocks(request, None if request.replace else stored, record)
    spool = Spool(run.work_folder)
    spool.discard_outdated(set(record.blocks.values()))
    solved = {block for blocks in spool.batches(pending).values() for block in blocks}

    markets, accounts = markets_of(request.scenario), request.scenario.accounts.enabled
    series = _on_days(inputs.series, pending)
    with staging(run.staged_inputs) as staged:
        write_grid(staged, study, inputs, markets_frame(markets))
        write_series(staged, study, series)
        if not pending:
            return Plan(record, stored is None, [], [], None)

        # From here on only what the database returns is used: what is cleared is what is stored.
        sampled = _audit_sample(series)
        grid = read_inputs(staged, study, inputs.interval_minutes, sampled[:1])
        sample = pl.concat(read_series(staged, study, [start]) for start in sampled)
        batches = []
        for blocks in _cut([b for b in pending if b not in solved], inputs, request.worker_count):
            starts = _on_days(series.select("interval_start"), blocks).to_series().to_list()
            part = replace(grid, series=read_series(staged, study, starts))
            batches.append(Batch(blocks, part, markets, request.solver, accounts))
    audit = Batch([], replace(grid, series=sample), markets, request.solver)
    return Plan(record, stored is None, pending, batches, audit)


def _on_days(series: pl.DataFrame, blocks: list[Block]) -> pl.DataFrame:
    days = pl.Series([block.day for block in blocks], dtype=pl.Date)
    return series.filter(pl.col("interval_start").dt.date().is_in(days.implode()))


def _audit_sample(series: pl.DataFrame) -> list[datetime]:
    rng = np.random.default_rng(0)
    rows = rng.choice(len(series), min(AUDITED_INTERVALS, len(series)), replace=False)
    return series["interval_start"].gather(np.sort(rows)).to_list()


def _cut(blocks: list[Block], inputs: Inputs, workers: int) -> Iterator[list[Block]]:
    if not blocks:
        return
    width = sum(map(len, (inputs.generators, inputs.consumers, inputs.buses, inputs.branches)))
    by_size = round(_RESULT_ROWS_A_BATCH / (width * max(block.intervals for block in blocks)))
    days = max(min(by_size, _MOST_DAYS_A_BATCH, math.ceil(len(blocks) / workers)), 1)
    for first in range(0, len(blocks), days):
        yield blocks[first : first + days]
