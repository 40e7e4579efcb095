"""What validation found, in a form that needs no Great Expectations to store or show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

SAMPLE_ROWS = 8
COLUMNS_READ, COLUMNS_UNUSED = "columns that are read", "columns that are not used"


@dataclass(frozen=True)
class OffendingRow:
    """One row that broke an expectation. `line` is None where the fault is an absent row."""

    line: int | None
    value: str


@dataclass(frozen=True)
class Finding:
    """The result of one expectation on one file.

    Attributes:
        severity: What a failure means: an error stops the run, a warning is shown. A note
            always passes, and only the quality report shows it.
        column: The header as the file spells it, or None for the table as a whole.
        expectation: What should hold, in plain words.
        advice: How to mend a failure, or what the run does about it.
        samples: The first few offending rows.
        outcome: What happened, as in "8 stores (450 MW) are left out". A warning is told by this,
            and an error by its expectation.
    """

    file: str
    column: str | None
    expectation: str
    severity: Literal["error", "warning", "note"]
    passed: bool
    offending_rows: int = 0
    samples: tuple[OffendingRow, ...] = ()
    advice: str = ""
    outcome: str = ""

    def describe(self, most_samples: int | None = None) -> str:
        """Name the file, the place, the cause and the fix of a failure."""
        place = self.file if self.column is None else f"{self.file}, column '{self.column}'"
        rows = [
            row.value if row.line is None else f"line {row.line}: {row.value}"
            for row in self.samples[:most_samples]
        ]
        if rows and self.offending_rows > len(rows):
            rows.append(f"and {self.offending_rows - len(rows):,} more")
        details = [*rows, *self.advice.splitlines()]
        statement = self.outcome or f"expected {self.expectation}"
        return "\n  ".join([f"{place}: {statement}.", *details])

    def as_note(self) -> "Finding":
        return replace(self, severity="note", passed=True)


def warning(
    file: str, expectation: str, advice: str, rows: Sequence[OffendingRow], outcome: str = ""
) -> list[Finding]:
    """A warning about `rows`, or nothing if there are none.

    Args:
        outcome: What happened, as a template for `with_count`. `advice` says what to do.
    """
    samples = tuple(replace(row, value=row.value[:200]) for row in rows[:SAMPLE_ROWS])
    said = with_count(outcome, len(rows))
    found = Finding(file, None, expectation, "warning", False, len(rows), samples, advice, said)
    return [found] if rows else []


def with_count(template: str, count: int) -> str:
    """Turn "# [unit is|units are] left out" into "1 unit is left out" or "8 units are left out".

    Only a # at the start stands for the count.
    """
    words = re.sub(r"\[([^][|]*)\|([^][|]*)]", r"\1" if count == 1 else r"\2", template)
    return re.sub("^#", f"{count:,}", words)


def amount(value: float, unit: str) -> str:
    """A size in a warning: whole units from 100 on, and three digits below that."""
    return f"{value:,.0f} {unit}" if abs(value) >= 100 else f"{value:.3g} {unit}"
