"""The few figures that tell what an explanation found."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from carbonclear.reporting.explanation import StoredExplanation, read_explanation
from carbonclear.study.run import Run
from carbonclear.warehouse.connection import Warehouse


@dataclass(frozen=True)
class ExplanationSummary:
    """A study's explanation, as it is stored.

    Attributes:
        was_stored: Whether an earlier run had made it, so that this one cleared nothing.
        only_infeasible: Always empty, since a study without feasible intervals is refused.
    """

    headline_title: ClassVar[str] = "Causes of the change in emissions"
    where_to_look: ClassVar[str] = "meta.explanation_checks names the variants."

    study: str
    warehouse: Path
    reports: Path
    was_stored: bool
    explanation: StoredExplanation
    only_infeasible: list[str] = field(default_factory=list)

    @property
    def failed_checks(self) -> dict[str, int]:
        return self.explanation.failed_checks

    def headline(self) -> list[dict[str, str]]:
        return self.explanation.causes_table()


def summarise_explanation(warehouse: Warehouse, run: Run, was_stored: bool) -> ExplanationSummary:
    study = run.request.study
    explanation = read_explanation(warehouse, study)
    assert explanation is not None  # the plan found or loaded it
    return ExplanationSummary(
        study, run.request.warehouse, run.reports_folder, was_stored, explanation
    )
