"""Every name that a release made public is still there, and takes the calls that it took."""

import tomllib

import pytest

from tests.public_names import RECORD, broken_promises, public_names

RELEASED = tomllib.loads(RECORD.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def today():
    return public_names()


@pytest.mark.parametrize("section", RELEASED)
def test_no_released_name_is_broken(section, today):
    assert list(broken_promises(section, RELEASED[section], today[section])) == []


def test_each_kind_of_name_is_recorded(today):
    assert today.keys() == RELEASED.keys() and all(RELEASED.values())


@pytest.mark.parametrize(
    ("now", "is_broken"),
    [
        (["a", "b=", "*", "c="], False),
        (["a=", "b=", "new=", "c="], False),
        (["a", "new=", "b=", "*", "c="], True),
        (["a", "*", "b=", "c="], True),
        (["a", "b", "*", "c="], True),
        (["a", "b="], True),
        (["a", "b=", "*", "c=", "new"], True),
    ],
)
def test_a_changed_signature_is_judged_by_the_calls_that_it_took(now, is_broken):
    assert any(broken_promises("python", {"f": ["a", "b=", "*", "c="]}, {"f": now})) == is_broken


def test_a_lost_view_or_column_is_noticed():
    faults = broken_promises("tables_and_views", {"v": ["a", "b"], "w": []}, {"v": ["new", "a"]})
    assert list(faults) == ["v: b is gone", "w is gone"]
