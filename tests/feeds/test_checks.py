"""Each expectation on a feed passes on good files, and fails on the fault that it is for."""

from datetime import UTC, datetime, timedelta

import pytest

from carbonclear.sources.scenario import load_scenario
from carbonclear.study.validation import find_faults
from tests.feeds.feed import FIRST, read, write_day, write_file, write_scenario


def failures(scenario):
    findings = find_faults(read(scenario), load_scenario(scenario), None)
    return [(f.severity, f.describe()) for f in findings if not f.passed and f.file == "load"]


@pytest.fixture
def folder(tmp_path):
    for number in range(1, 5):
        write_day(tmp_path, number)
    return tmp_path


def test_good_files_pass_up_to_each_limit(folder):
    write_day(folder, 5, 211.5, hours=dict.fromkeys(range(6), 214))  # twice the mean of 111.5
    assert failures(write_scenario(folder)) == []


@pytest.mark.parametrize(
    ("base", "hours", "severity", "words"),
    [
        (
            100,
            dict.fromkeys(range(3, 10), 99),
            "warning",
            "is 99 for 7 hours from 2023-07-05 03:00",
        ),
        (212, {}, "warning", "2023-07-05: 'total_mw' averages 223.5, against 111.5 before"),
        (44, {}, "warning", "2023-07-05: 'total_mw' averages 55.5, against 111.5 before"),
        (100, {7: None}, "error", "1 day is missing, in whole or in part.\n  2023-07-05: there is"),
        (100, {7: "?"}, "error", "1 day is held back.\n  2023-07-05: load/2023-07-05.csv, line 9"),
        (100, {23: None}, "warning", "1 unfinished day waits"),
    ],
    ids=["stuck", "jump", "fall", "gap", "bad cell", "unfinished"],
)
def test_each_fault_has_its_finding(base, hours, severity, words, folder):
    write_day(folder, 5, base, hours=hours)
    ((found, text),) = failures(write_scenario(folder))
    assert found == severity and words in text


def test_a_day_is_overdue_once_it_is_due(folder):
    since_the_last = datetime.now(UTC) - datetime(2023, 7, 5, tzinfo=UTC)
    today = FIRST + timedelta(days=4 + since_the_last.days)
    for path in (folder / "load").iterdir():
        path.unlink()
    number = (today - FIRST).days + 1
    write_day(folder, number - 3)
    # The day before yesterday ended a day and some hours ago.
    ago = 24 + since_the_last.seconds / 3600
    assert failures(write_scenario(folder, f"due_hours = {ago + 1}")) == []
    ((severity, text),) = failures(write_scenario(folder, f"due_hours = {ago - 2}"))
    assert severity == "error"
    assert f"1 day is overdue.\n  {today - timedelta(days=2)}" in text and "due 2 hours ago" in text


def test_an_error_of_the_usual_suites_holds_back_its_day_and_names_its_file(tmp_path):
    for number in (1, 2, 3):
        path = write_day(tmp_path, number)
        rows = [
            f"{row},{500 if number == 2 and '05:00' in row else 30}"
            for row in path.read_text().splitlines()
        ]
        path.write_text("\n".join(["timestamp,total_mw,area 1", *rows[1:], ""]))
    ((severity, text), *_) = failures(write_scenario(tmp_path))
    assert severity == "error"
    assert (
        "1 day is held back.\n  2023-07-02: load/2023-07-02.csv, line 7: 'total_mw' leaves" in text
    )


def test_a_feed_without_a_whole_day_says_how_days_are_cut(tmp_path):
    local_day = {datetime(2023, 7, 1, 4) + timedelta(hours=n): 100 + n for n in range(24)}
    write_file(tmp_path / "load/a.csv", local_day, time="timestamp (UTC)")
    (severity, text), *_ = failures(write_scenario(tmp_path))
    assert severity == "error" and "name it under [time]" in text
    assert failures(write_scenario(tmp_path, '[time]\nzone = "America/New_York"')) == []
