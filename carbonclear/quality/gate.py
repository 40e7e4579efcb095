"""The quality gate: Great Expectations suites over users' tables, before anything is cleared."""

from pathlib import Path

from carbonclear.findings import Finding
from carbonclear.quality.bids import bids_suite, loads_suite
from carbonclear.quality.claims import contracts_suite, regions_suites
from carbonclear.quality.columns import columns_suite
from carbonclear.quality.commitment import commitment_suite
from carbonclear.quality.emission_factors import emission_factors_suite, settings_suite
from carbonclear.quality.feeds import feeds_suite
from carbonclear.quality.generators import (
    NO_FREE_STORE,
    NO_UNUSED_VOM,
    costs_suite,
    generators_suite,
    quadratic_suite,
)
from carbonclear.quality.network import branches_suite, buses_suite, dc_lines_suite
from carbonclear.quality.plausibility import plausibility_suite
from carbonclear.quality.power_flow import power_flow_suites
from carbonclear.quality.readings import readings_findings, readings_suites
from carbonclear.quality.runner import run_suites
from carbonclear.quality.series import WITHIN_NAMEPLATE, series_suite, times_suite, totals_suite
from carbonclear.quality.suite import Suite
from carbonclear.quality.whole_days import daily_energy_suite, ramps_suite, storage_suites
from carbonclear.quality.windows import windows_findings
from carbonclear.sources.feeds.days import on_days
from carbonclear.sources.feeds.state import stops_the_run
from carbonclear.sources.scenario import Scenario, built_in_names, load_scenario
from carbonclear.sources.scenario.sections import PACKAGED_GRID
from carbonclear.sources.source import Source


def validate_source(source: Source, scenario: Scenario, data_docs: Path | None) -> list[Finding]:
    """Every expectation's result, passed or failed, followed by the reader's own warnings.

    Args:
        data_docs: A folder to write Data Docs into, with index.html at its top.
    """
    suites = _with_feeds(source, scenario) if source.calendar else suites_for(source, scenario)
    findings = [*run_suites(suites, data_docs), *source.notes]
    if not any(map(stops_the_run, findings)):
        findings += windows_findings(source, scenario)
        findings += readings_findings(source, scenario)
    return [f.as_note() if _is_known_convention(f, scenario) else f for f in findings]


def _with_feeds(source: Source, scenario: Scenario) -> list[Suite]:
    """The usual suites see only the days that are new. The feeds' own suite finds the gaps."""
    days = source.calendar.to_validate if source.calendar else []
    usual = suites_for(on_days(source, days), scenario) if days else []
    return [*usual, feeds_suite(source, scenario, has_grid=len(usual) > 1)]


def _is_known_convention(finding: Finding, scenario: Scenario) -> bool:
    """Users can do nothing about our own data, and would only learn to ignore warnings."""
    grid = scenario.grid
    if finding.passed or grid.source != PACKAGED_GRID:
        return False
    if finding.expectation == NO_FREE_STORE:  # as the paper has it
        return grid in (load_scenario(name).grid for name in built_in_names())
    is_users = grid.availability and Path(finding.file).name == grid.availability.name
    return finding.expectation in (WITHIN_NAMEPLATE, NO_UNUSED_VOM) and not is_users


def suites_for(source: Source, scenario: Scenario) -> list[Suite]:
    """The suites that apply to this source."""
    series = list(source.series.tables.values())
    columns = columns_suite([*source.tables(), *series])
    if any(table.required.keys() - table.headers.keys() for table in source.tables()):
        return [columns]  # the others would only repeat that a column is missing
    # A row with an unreadable time would be reported a second time, as a gap.
    has_times = not any(table.frame["interval_start"].has_nulls() for table in series)
    suites = [
        columns,
        buses_suite(source),
        branches_suite(source),
        source.dc_lines and dc_lines_suite(source, source.dc_lines),
        *power_flow_suites(source, scenario),
        generators_suite(source, scenario),
        source.costs and costs_suite(source, scenario, source.costs),
        quadratic_suite(source, scenario),
        source.emission_factors and emission_factors_suite(source, source.emission_factors),
        settings_suite(source, scenario),
        source.bids and bids_suite(source, scenario, source.bids),
        loads_suite(source),
        series_suite(source, scenario) if series else None,
        times_suite(source) if series and has_times and not source.calendar else None,
        totals_suite(source) if series and has_times else None,
        *storage_suites(source, scenario),
        daily_energy_suite(source, scenario),
        ramps_suite(source, scenario),
        commitment_suite(source, scenario),
        source.contracts and contracts_suite(source, scenario, source.contracts),
        *regions_suites(source, scenario),
        *readings_suites(source),
        plausibility_suite(source, scenario),
    ]
    for plugin in scenario.plugins:
        suites += plugin.layer("suites").suites(plugin, source, scenario)
    return [suite for suite in suites if suite]
