"""Run suites in Great Expectations, and turn its results into findings."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import great_expectations as gx
import polars as pl
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from great_expectations.datasource.fluent import PandasDatasource

from carbonclear.errors import RunError
from carbonclear.findings import SAMPLE_ROWS, Finding, OffendingRow, with_count
from carbonclear.quality.data_docs import site_in, write_site
from carbonclear.quality.suite import PLACES, Rule, Suite, inert_html

# Great Expectations keeps its current context in a global.
_ONE_AT_A_TIME = threading.Lock()
_RESULT_FORMAT = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
_MOST_COLUMNS_LISTED_APART = 3
_WHOLE = "all"


@dataclass(frozen=True)
class _Validation:
    """Some expectations as JSON, the columns that they tested, and the stored outcome."""

    expectations: list[str]
    tested: pl.DataFrame
    key: Any
    outcome: Any

    def answers(self, expectations: list[str], tested: pl.DataFrame) -> bool:
        is_alike = (expectations, tested.schema) == (self.expectations, self.tested.schema)
        return is_alike and tested.equals(self.tested)


# By suite. When a notebook tries another bid, most suites have the same rules and rows as before.
_LAST_VALIDATION: dict[str, _Validation] = {}


def run_suites(suites: Sequence[Suite], data_docs: Path | None) -> list[Finding]:
    """Validate each suite's batch, and write Data Docs into `data_docs` if it is given."""
    return [
        finding
        for suite, results in zip(suites, results_of(suites, data_docs), strict=True)
        for rule, result in zip(suite.rules, results, strict=True)
        for finding in findings_of(suite, rule, result)
    ]


def results_of(suites: Sequence[Suite], data_docs: Path | None) -> list[list[Any]]:
    """Great Expectations' result for each rule of each suite."""
    with _ONE_AT_A_TIME:
        context = _context(data_docs)
        frames = context.data_sources.add_pandas(datasource=_frames(suites))
        results = [_by_rule(suite, _validate(context, frames, suite)) for suite in suites]
        if data_docs:
            write_site(context, data_docs)
    return results


def _context(data_docs: Path | None) -> Any:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    config.data_docs_sites = {"inputs": site_in(data_docs)} if data_docs else {}
    return gx.get_context(project_config=config, mode="ephemeral")


def _frames(suites: Sequence[Suite]) -> Any:
    """Made whole before it joins the context, which saves its settings after each change."""
    frames = PandasDatasource(name="inputs")
    for suite in suites:
        frames.add_dataframe_asset(suite.name).add_batch_definition_whole_dataframe(_WHOLE)
    return frames


def _validate(context: Any, frames: Any, suite: Suite) -> Any:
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
    tested, store = _tested_columns(suite), context.validation_results_store
    question = [expectation.json() for expectation in expectations]
    stored_suite = context.suites.add(gx.ExpectationSuite(suite.name, expectations=expectations))
    last = _LAST_VALIDATION.get(suite.name)
    if last and last.answers(question, tested):
        store.set(last.key, last.outcome)  # for the Data Docs
        return last.outcome

    definition = gx.ValidationDefinition(
        name=suite.name,
        data=frames.get_asset(suite.name).get_batch_definition(_WHOLE),
        suite=stored_suite,
    )
    earlier = set(store.list_keys())
    outcome = context.validation_definitions.add(definition).run(
        batch_parameters={"dataframe": tested.to_pandas()}, result_format=_RESULT_FORMAT
    )
    (key,) = set(store.list_keys()) - earlier
    if all(map(_was_tested, outcome.results)):
        _LAST_VALIDATION[suite.name] = _Validation(question, tested, key, outcome)
    return outcome


def _by_rule(suite: Suite, outcome: Any) -> list[Any]:
    results = {result.expectation_config.meta["rule"]: result for result in outcome.results}
    for number, rule in enumerate(suite.rules):
        if not _was_tested(results[number]):
            cause = results[number].exception_info
            raise RunError(f"Could not test {suite.name} for {rule.expects}: {cause}")
    return [results[number] for number in range(len(suite.rules))]


def _was_tested(result: Any) -> bool:
    return bool(result.success or result.result)


def _tested_columns(suite: Suite) -> pl.DataFrame:
    names = [_tested_column(rule) for rule in suite.rules]
    if not any(names):  # a frame without columns would have no rows to count
        return pl.select(row=pl.int_range(suite.batch.height))
    return pl.DataFrame(
        pl.Series(column.name, [text and inert_html(text) for text in column], pl.String)
        if column.dtype == pl.String
        else column
        for column in suite.batch.select(*dict.fromkeys(filter(None, names)))
    )


def _tested_column(rule: Rule) -> str | None:
    return getattr(rule.expectation, "column", None)


def findings_of(suite: Suite, rule: Rule, result: Any) -> Iterator[Finding]:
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
