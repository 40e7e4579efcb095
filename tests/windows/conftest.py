import pytest

from tests.windows.stored import empty_warehouse, undone


@pytest.fixture(scope="session")
def in_memory():
    with empty_warehouse() as warehouse:
        yield warehouse


@pytest.fixture
def blank(in_memory):
    """A warehouse without studies."""
    with undone(in_memory):
        yield in_memory
