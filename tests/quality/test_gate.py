import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from carbonclear.quality.gate import suites_for, validate_source
from carbonclear.quality.runner import run_suites
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from tests.grids import write_small_grid
from tests.shortcuts import suites_once
from tests.sources.helpers import edit

pytestmark = pytest.mark.usefixtures("whole_gate")


def failed(name_or_path, data_docs=None):
    scenario = load_scenario(name_or_path)
    findings = validate_source(read_source(scenario), scenario, data_docs)
    return [finding for finding in findings if not finding.passed]


def test_the_year_passes_quietly_and_offline_from_a_thread(tmp_path, capfd, monkeypatch):
    attempts = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *address, **_: attempts.append(address))
    monkeypatch.setattr(socket.socket, "connect", lambda _, address: attempts.append(address))
    with ThreadPoolExecutor(1) as pool:
        scenario = load_scenario("year")
        found = pool.submit(validate_source, read_source(scenario), scenario, tmp_path).result()
    assert all(finding.passed for finding in found)
    (inflow,) = (finding for finding in found if finding.column == "212_CSP_1")
    assert (inflow.severity, inflow.offending_rows) == ("note", 2640)
    assert "generators" in (tmp_path / "index.html").read_text()
    assert capfd.readouterr() == ("", "")
    assert attempts == []


def test_common_faults_name_file_column_line_and_fix(tmp_path):
    scenario = write_small_grid(tmp_path)
    lines = (tmp_path / "wind.csv").read_text().splitlines()
    (tmp_path / "wind.csv").write_text("\n".join(lines[:6] + lines[7:]))
    edit(tmp_path / "branch.csv", "0.08", "tbd")
    edit(tmp_path / "gen.csv", "GAS,3", "GAS,33")
    edit(tmp_path / "gen.csv", "Coal", "Brown coal")
    text, bus, fuel, hour = (finding.describe() for finding in failed(scenario))
    assert text.startswith("branch.csv, column 'X'") and "line 3: 'tbd' is not a number" in text
    assert bus.startswith("gen.csv, column 'Bus ID'") and "line 3: 33\n  Correct the bus" in bus
    assert fuel.startswith("gen.csv, column 'Fuel'") and "line 2: Brown coal" in fuel
    assert '[emission_factors]\n  "Brown coal" = ?' in fuel
    assert hour.startswith("wind.csv, column 'Year, Month, Day, Period'")
    assert "line 7: 1 missing from 2021-03-01 05:00" in hour


def test_a_missing_column_is_reported_once(tmp_path):
    scenario = write_small_grid(tmp_path)
    edit(tmp_path / "bus.csv", "Bus ID", "Bus IDs")
    (finding,) = failed(scenario)
    assert "the nearest header is 'Bus IDs'" in finding.describe()


def test_users_text_stays_text_in_data_docs(tmp_path):
    scenario = write_small_grid(tmp_path / "grid")
    name = "<script>alert(1)</script>{{ 111 * 111 }}$name"
    edit(tmp_path / "grid/gen.csv", "3,NG", f"{name},{name}")
    edit(tmp_path / "grid/bus.csv", "5,Ridge", f"{name}2,Ridge")
    assert any(name in finding.describe() for finding in failed(scenario, tmp_path / "docs"))
    pages = "".join(path.read_text() for path in (tmp_path / "docs").rglob("*.html"))
    assert "alert(1)" in pages
    assert "<script>alert" not in pages and ">12321" not in pages and ";12321" not in pages


def test_a_second_validation_sees_a_changed_cell_and_has_whole_data_docs(tmp_path):
    scenario = write_small_grid(tmp_path / "grid")
    assert failed(scenario, tmp_path / "first") == []
    edit(tmp_path / "grid/bids.csv", "65,45", "65,-45")
    (finding,) = failed(scenario, tmp_path / "second")
    assert finding.expectation == "no negative carbon cost"
    first, second = (
        sorted(page.relative_to(docs).parts[:2] for page in docs.rglob("*.html"))
        for docs in (tmp_path / "first", tmp_path / "second")
    )
    assert first == second and ("validations", "buses") in second
    index = (tmp_path / "second/index.html").read_text()
    for suite, has_failed in (("buses", False), ("bids", True)):
        (page,) = (tmp_path / "second/validations" / suite).rglob("*.html")
        assert page.relative_to(tmp_path / "second").as_posix() in index
        assert ("Failed" in page.read_text().replace("Failed Only", "")) == has_failed


def test_the_tests_own_shortcut_finds_what_the_gate_finds(tmp_path):
    path = write_small_grid(tmp_path)
    for old, new in (("", ""), ("GAS,3", "GAS,33"), ("140,14", "14,140")):
        edit(tmp_path / "gen.csv", old, new)
        scenario = load_scenario(path)
        suites = suites_for(read_source(scenario), scenario)
        assert suites_once(suites, None) == run_suites(suites, None)
