"""The study report: which sections it has, and in what order."""

from carbonclear.discovery import plugins
from carbonclear.imports import fast_imports
from carbonclear.reporting.page import Section, render_page
from carbonclear.reporting.study.headline import averages_section, headline, opening
from carbonclear.reporting.study.provenance import (
    assumptions_section,
    checks_section,
    settings_section,
)
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.warehouse.connection import Warehouse


def render_study_report(warehouse: Warehouse, study: str) -> str:
    stored = StoredStudy(warehouse, study)
    sections = [
        *result_sections(stored),
        assumptions_section(stored),
        checks_section(stored),
        settings_section(stored),
    ]
    return render_page(
        "Study report", study, headline(stored), opening(stored), sections, stored.currency
    )


def result_sections(study: StoredStudy) -> list[Section | None]:
    if not study.overall:
        return []
    # These import Altair, which a run with nothing to draw should not wait for.
    with fast_imports():
        from carbonclear.reporting.study.accounts import accounts_section
        from carbonclear.reporting.study.backtest import backtest_section
        from carbonclear.reporting.study.carbon_price import carbon_price_section
        from carbonclear.reporting.study.changes import changes_section
        from carbonclear.reporting.study.claims import contracts_section, delivery_section
        from carbonclear.reporting.study.commitment import commitment_section
        from carbonclear.reporting.study.emission_cap import emission_cap_section
        from carbonclear.reporting.study.explanation import explanation_section
        from carbonclear.reporting.study.fuels import fuels_section
        from carbonclear.reporting.study.levels import levels_section
        from carbonclear.reporting.study.lost_power import losses_section, lost_load_section
        from carbonclear.reporting.study.network import network_section
        from carbonclear.reporting.study.power_flow import power_flow_section
        from carbonclear.reporting.study.prices import prices_section
        from carbonclear.reporting.study.settlement import settlement_section
        from carbonclear.reporting.study.whole_days import whole_days_section

    return [
        explanation_section(study),
        averages_section(study),
        backtest_section(study),
        carbon_price_section(study),
        lost_load_section(study),
        emission_cap_section(study),
        changes_section(study),
        fuels_section(study),
        commitment_section(study),
        whole_days_section(study),
        levels_section(study),
        contracts_section(study),
        delivery_section(study),
        *_plugged_sections(study),
        prices_section(study),
        network_section(study),
        power_flow_section(study),
        losses_section(study),
        settlement_section(study),
        accounts_section(study.warehouse, study.name),
    ]


def _plugged_sections(study: StoredStudy) -> list[Section]:
    return [
        plugin.layer("report").section(plugin, study)
        for plugin in plugins()
        if study.rows(f"FROM inputs.{plugin.tables[0]} WHERE study = $study LIMIT 1")
    ]
