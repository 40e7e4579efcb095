"""What a run or a sweep has to do. The two differ only in their plan."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from carbonclear.study.batch import Batch
from carbonclear.study.run import Run
from carbonclear.study.summary import Summary
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.runs import record_run
from carbonclear.warehouse.studies import Block


@dataclass(frozen=True)
class Plan(ABC):
    """The batches to clear, and what to keep of them.

    Attributes:
        pending: The blocks to publish, whether an interrupted run cleared them or this one will.
        batches: The work that is left.
    """

    page: ClassVar[str]
    activity: ClassVar[str] = "Clearing"
    pending: list[Block]
    batches: list[Batch]

    @property
    def intervals_to_solve(self) -> int:
        return sum(block.intervals for batch in self.batches for block in batch.blocks)

    @property
    def intervals_a_step(self) -> int:
        """What progress counts as one."""
        return 1

    def rounds(self, run: Run) -> Iterator[list[Batch]]:
        """Batches that can be cleared side by side. Each round is kept before the next is made."""
        yield self.batches

    def register(self, run: Run) -> None:  # noqa: B027 - a plan need not show its start
        """Tell the warehouse's readers that work has begun."""

    def record_outcome(self, warehouse: Warehouse, run: Run, status: str) -> None:
        record_run(warehouse, run.record, status)

    @abstractmethod
    def load(self, warehouse: Warehouse, run: Run, cleared: dict[Path, list[Block]]) -> None:
        """Store the pending blocks, which these folders of the spool hold."""

    @abstractmethod
    def summarise(self, warehouse: Warehouse, run: Run) -> Summary: ...

    @abstractmethod
    def render(self, warehouse: Warehouse, run: Run) -> str:
        """The report, as HTML."""
