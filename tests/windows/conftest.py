import pytest

from tests.windows.stored import empty_warehouse, undone


@pytest.fixture(scope="session")
def temporary():
    with empty_warehouse() as warehouse:
        yield warehouse


@pytest.fixture
def blank(temporary):
    """A warehouse without studies."""
    with undone(temporary):
        yield temporary
