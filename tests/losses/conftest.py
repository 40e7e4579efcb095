from tests.windows.conftest import blank, temporary

__all__ = ["blank", "temporary"]
