"""What a flow run shows in Prefect's UI: the headline, or the first failure."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from carbonclear.currency import DEFAULT_CURRENCY, in_currency
from carbonclear.errors import CarbonclearError
from carbonclear.findings import Finding


def show_table(
    rows: list[dict[str, str]], description: str, currency: str = DEFAULT_CURRENCY
) -> None:
    """The description is Markdown, so it must not hold users' text."""
    rows = [{in_currency(title, currency): cell for title, cell in row.items()} for row in rows]
    create_table_artifact(rows, key="carbonclear-headline", description=description)


def show_findings(findings: list[Finding]) -> None:
    findings = [finding for finding in findings if finding.severity != "note"]
    passed = sum(finding.passed for finding in findings)
    show_table([{"Passed": str(passed), "Warnings": str(len(findings) - passed)}], "Expectations")


@contextmanager
def showing_failure() -> Iterator[None]:
    try:
        yield
    except CarbonclearError as error:
        # An indented block is code in Markdown, whatever users' text is in it.
        text = textwrap.indent(str(error), "    ")
        create_markdown_artifact(f"The run stopped:\n\n{text}", key="carbonclear-failure")
        raise
