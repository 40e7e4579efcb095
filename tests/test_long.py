"""The list of slow tests names tests that exist."""

from pathlib import Path

from tests.long import TESTS, is_long


def test_each_listed_name_starts_a_test():
    texts = {file: (Path(__file__).parent / file).read_text("utf-8") for file in TESTS}
    assert [(f, s) for f in TESTS for s in TESTS[f] if f"\ndef {s}" not in texts[f]] == []


def test_a_run_of_its_own_makes_a_test_long_and_a_shared_study_does_not():
    assert is_long("test_new.py", lambda run, tmp_path: None)
    assert not is_long("test_new.py", lambda small_warehouse, query: None)
