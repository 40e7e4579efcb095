"""The plan of a study with commitment, in which each day starts from the one before."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.market.components.commitment import State
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.source import Source
from carbonclear.study.batch import Batch, Job
from carbonclear.study.days import JOB, StudyPlan, audit_sample, plan_study
from carbonclear.study.roller import effort_of, states_in
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool, kept_rows
from carbonclear.warehouse.checks import record_again
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.draft import open_up_to_date
from carbonclear.warehouse.studies import Block, read_study

_DAY = timedelta(days=1)
States = dict[str, State]


@dataclass(frozen=True)
class RollingPlan(StudyPlan):
    """`inputs` has every day of the source. `pending` grows by the stored days that change."""

    activity = "Clearing days"
    resumed: list[Block] = field(default_factory=list)

    @property
    def intervals_to_solve(self) -> int:
        return sum(block.intervals for block in self.pending if block not in self.resumed)

    @property
    def intervals_a_step(self) -> int:
        return max(1440 // self.inputs.interval_minutes, 1)

    def rounds(self, run: Run) -> Iterator[list[Batch]]:
        spool, day = Spool(run.work_folder), None
        audited = audit_sample(self.inputs.on_days([block.day for block in self.pending]))
        while later := [block for block in self.pending if day is None or block.day > day]:
            block = min(later, key=lambda block: block.day)
            if day != block.day - _DAY:
                states = self._stored(run, "commitment", block.day - _DAY) or {}
            day = block.day
            if self._kept(spool, block, "opening_states") == states:
                self.resumed.append(block)
            else:
                spool.discard([block])
                ahead = self.inputs.on_days([day + _DAY]).series
                effort = effort_of(run.request.scenario)
                job = Job(
                    JOB, self.inputs.on_days([day]), self.markets, audited, effort, ahead, states
                )
                yield [
                    Batch([block], [job], run.request.solver, run.request.scenario.accounts.enabled)
                ]
            states = self._kept(spool, block, "commitment") or {}
            self._follow_on(run, day + _DAY, states)

    def load(self, warehouse: Warehouse, run: Run, cleared: dict[Path, list[Block]]) -> None:
        inputs = self.inputs.on_days([block.day for block in self.pending])
        StudyPlan.load(replace(self, inputs=inputs), warehouse, run, cleared)
        # No batch sees both sides of a midnight.
        record_again(warehouse, run.request.study, "commitment")

    def _follow_on(self, run: Run, day: date, states: States) -> None:
        """A stored day is cleared again if it no longer starts as it did."""
        if self.source.blocks.get(day) in self.pending:
            return
        if self._stored(run, "opening_states", day) not in (None, states):
            if day not in self.source.blocks:
                raise InputError(
                    f"The stored day {day} follows one that changes, and the source no longer has "
                    "it. Add it to the source again, or give --replace."
                )
            self.pending.append(self.source.blocks[day])

    def _kept(self, spool: Spool, block: Block, table: str) -> States | None:
        """None if the spool lacks the day."""
        if not (folders := spool.batches([block])):
            return None
        paths = kept_rows(folders, [JOB])[table]
        return states_in(pl.read_parquet(paths[0], glob=False), self.inputs) if paths else {}

    def _stored(self, run: Run, table: str, day: date) -> States | None:
        """None if the warehouse lacks the day."""
        request = run.request
        if request.replace or not request.warehouse.exists():
            return None
        with open_up_to_date(request.warehouse) as warehouse:
            if day not in getattr(read_study(warehouse, request.study), "blocks", ()):
                return None
            rows = warehouse.frame(
                f"FROM results.{table} WHERE study = $study AND interval_start::DATE = $day",
                study=request.study,
                day=day,
            )
        return states_in(rows, self.inputs)


def plan_days(run: Run, source: Source) -> StudyPlan:
    plan = plan_study(run, source)
    if plan.inputs.commitment.is_empty():
        return plan
    whole = build_inputs(source, run.request.scenario)
    return RollingPlan(plan.pending, [], plan.source, whole, plan.markets, plan.is_new)
