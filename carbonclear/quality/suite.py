"""A suite: Great Expectations' expectations on one batch, with our words for each failure."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import great_expectations.expectations as gxe
import polars as pl

from carbonclear.findings import amount
from carbonclear.sources.tables.table import Table

# Where a fault lies, and what stands there.
PLACES = pl.Schema(
    {"file": pl.String(), "header": pl.String(), "line": pl.Int64(), "value": pl.String()}
)


@dataclass(frozen=True)
class Rule:
    """One expectation.

    Attributes:
        expects: What should hold, worded to follow "expected".
        advice: The fix, or a function of the failing rows that words it.
        column: The file's column to blame, if it is not the one tested.
        shown: What to show of a failing row, if not the value tested.
        locate: For a batch of summaries, finds the `PLACES` behind its failing rows.
        outcome: For a warning, what happened: a template for `findings.with_count`, or a function
            of the failing rows that gives one, such as `sized` makes.
    """

    expectation: Any
    expects: str
    advice: str | Callable[[pl.DataFrame], str]
    severity: Literal["error", "warning"] = "error"
    column: str | None = None
    shown: pl.Expr | None = None
    locate: Callable[[pl.DataFrame], pl.DataFrame] | None = None
    outcome: str | Callable[[pl.DataFrame], str] = ""


@dataclass(frozen=True)
class Suite:
    """Rules on a batch: the rows of `table`, or else rows that each name their `file`."""

    name: str
    batch: pl.DataFrame
    rules: Sequence[Rule]
    table: Table | None = None


def sized(template: str, column: str, unit: str = "MW") -> Callable[[pl.DataFrame], str]:
    """An outcome whose {} stands for the failing rows' total of `column`, without its sign."""

    def outcome(failing: pl.DataFrame) -> str:
        total = float(failing[column].abs().sum())
        return template.replace("{}", amount(total, unit) if math.isfinite(total) else "unlimited")

    return outcome


def inert_html(text: str) -> str:
    """Escape what Data Docs would run as HTML or as a template; they escape nothing."""
    return re.sub(r"""[<>&"'${}%\\`]""", lambda match: f"&#{ord(match[0])};", text)


def unique(column: str) -> Any:
    """No value occurs twice."""
    return gxe.ExpectColumnValuesToBeUnique(column=column)


def filled(column: str) -> Any:
    """No value is null."""
    return gxe.ExpectColumnValuesToNotBeNull(column=column)


def empty(column: str) -> Any:
    """Every value is null."""
    return gxe.ExpectColumnValuesToBeNull(column=column)


def among(column: str, values: Iterable[str | None]) -> Any:
    """Every value is null or one of `values`."""
    allowed = sorted({inert_html(value) for value in values if value is not None})
    # No cell holds the empty text, and Great Expectations wants at least one value.
    return gxe.ExpectColumnValuesToBeInSet(column=column, value_set=allowed or [""])


def between(column: str, low: float | None = None, high: float | None = None) -> Any:
    """Every value is null or within the limits."""
    return gxe.ExpectColumnValuesToBeBetween(column=column, min_value=low, max_value=high)


def positive(column: str) -> Any:
    """Every value is null or above zero."""
    return gxe.ExpectColumnValuesToBeBetween(column=column, min_value=0, strict_min=True)


def has_rows() -> Any:
    """The table is not empty."""
    return gxe.ExpectTableRowCountToBeBetween(min_value=1)
