"""Run suites in Great Expectations, and turn its results into findings."""

import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import great_expectations as gx
import polars as pl
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from carbonclear.errors import RunError
from carbonclear.findings import SAMPLE_ROWS, Finding, OffendingRow, with_count
from carbonclear.quality.suite import PLACES, Rule, Suite, inert_html

# Great Expectations keeps its current context in a global.
_ONE_AT_A_TIME = threading.Lock()
_RESULT_FORMAT = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
_MOST_COLUMNS_LISTED_APART = 3


def run_suites(suites: Sequence[Suite], data_docs: Path | None) -> list[Finding]:
    """Validate each suite's batch, and write Data Docs into `data_docs` if it is given."""
    with _ONE_AT_A_TIME:
        context = _context(data_docs)
        frames = context.data_sources.add_pandas("inputs")
        findings: list[Finding] = []
        for suite in suites:
            for rule, result in _validate(context, frames, suite):
                findings += _findings(suite, rule, result)
        if data_docs:
            context.build_data_docs()
    return findings


def _context(data_docs: Path | None) -> Any:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    if data_docs:
        folder = str(data_docs.absolute())
        site = {
            "class_name": "SiteBuilder",
            "show_how_to_buttons": False,
            "store_backend": {
                "class_name": "TupleFilesystemStoreBackend",
                "base_directory": folder,
            },
            "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
        }
        context.add_data_docs_site("inputs", site)
    return context


def _validate(context: Any, frames: Any, suite: Suite) -> Iterator[tuple[Rule, Any]]:
    expectations = [
        rule.expectation.copy(
            update={
                "description": inert_html(f"Expect {rule.expects}."),
                "severity": gx.expectations.metadata_types.FailureSeverity(
                    "critical" if rule.severity == "error" else "warning"
                ),
                "meta": {"rule": number},
            }
        )
        for number, rule in enumerate(suite.rules)
    ]
    definition = gx.ValidationDefinition(
        name=suite.name,
        data=frames.add_dataframe_asset(suite.name).add_batch_definition_whole_dataframe("all"),
        suite=context.suites.add(gx.ExpectationSuite(suite.name, expectations=expectations)),
    )
    outcome = context.validation_definitions.add(definition).run(
        batch_parameters={"dataframe": _tested_columns(suite).to_pandas()},
        result_format=_RESULT_FORMAT,
    )
    results = {result.expectation_config.meta["rule"]: result for result in outcome.results}
    for number, rule in enumerate(suite.rules):
        if not results[number].success and not results[number].result:
            cause = results[number].exception_info
            raise RunError(f"Could not test {suite.name} for {rule.expects}: {cause}")
        yield rule, results[number]


def _tested_columns(suite: Suite) -> pl.DataFrame:
    names = [_tested_column(rule) for rule in suite.rules]
    return pl.DataFrame(
        pl.Series(column.name, [text and inert_html(text) for text in column], pl.String)
        if column.dtype == pl.String
        else column
        for column in suite.batch.select(*dict.fromkeys(filter(None, names)))
    )


def _tested_column(rule: Rule) -> str | None:
    return getattr(rule.expectation, "column", None)


def _findings(suite: Suite, rule: Rule, result: Any) -> Iterator[Finding]:
    """One finding for each file in the batch, or for each of its columns that fails."""
    column = rule.column or _tested_column(rule)
    header = suite.table.header(column) if suite.table and column else None
    files = [suite.table.file] if suite.table else suite.batch["file"].unique(maintain_order=True)
    indices = result.result.get("unexpected_index_list")
    if not indices:
        advice = "" if result.success or callable(rule.advice) else rule.advice
        for file in files:
            yield Finding(file, header, rule.expects, rule.severity, result.success, advice=advice)
        return

    failing = suite.batch[indices]
    advice = rule.advice(failing) if callable(rule.advice) else rule.advice
    outcome = rule.outcome(failing) if callable(rule.outcome) else rule.outcome
    if rule.locate:
        places = rule.locate(failing)
    else:
        places = failing.select(
            file=pl.lit(suite.table.file) if suite.table else "file",
            header=pl.lit(header),
            line="line",
            value=_tested_column(rule) if rule.shown is None else rule.shown,
        )
    places = places.select(PLACES.names()).cast(PLACES).sort("line", maintain_order=True)
    for file in dict.fromkeys([*files, *places["file"].unique(maintain_order=True)]):
        in_file = places.filter(pl.col("file") == file)
        if in_file.is_empty():
            yield Finding(file, header, rule.expects, rule.severity, passed=True)
        if in_file["header"].n_unique() > _MOST_COLUMNS_LISTED_APART:
            in_file = in_file.with_columns(
                value=pl.format("{}: {}", "header", "value"), header=None
            )
        for (blamed,), rows in in_file.group_by("header", maintain_order=True):
            first = rows.head(SAMPLE_ROWS).select("line", pl.col("value").fill_null("empty"))
            samples = tuple(OffendingRow(line, value[:200]) for line, value in first.iter_rows())
            said = with_count(outcome, rows.height)
            yield Finding(
                file, blamed, rule.expects, rule.severity, False, rows.height, samples, advice, said
            )
