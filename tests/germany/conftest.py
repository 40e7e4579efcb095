import pytest

from carbonclear.sources.germany.fleet import fossil_units, read_stations
from carbonclear.sources.germany.history import read_hours
from carbonclear.sources.source import Files


@pytest.fixture(scope="session")
def hours():
    return read_hours(Files())


@pytest.fixture(scope="session")
def units():
    return fossil_units(read_stations(Files()))
