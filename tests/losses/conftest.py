from tests.windows.conftest import blank, in_memory

__all__ = ["blank", "in_memory"]
