"""The largest inputs accepted. Each is far above real use, and is checked before the work."""

from carbonclear.errors import InputError

MAX_SCENARIO_BYTES = 1_000_000
MAX_FILE_BYTES = 500_000_000
MAX_ARCHIVE_FILES = 5_000
MAX_PARQUET_CELLS = 50_000_000
MAX_COLUMNS = 20_000
MAX_SHEET_CELLS = 20_000_000
MAX_BUSES = 100_000
MAX_BRANCHES = 200_000
MAX_GENERATORS = 50_000
MAX_STORES = 5_000
MAX_CONTRACTS = 5_000
MAX_CONSUMERS = 100_000
MAX_INTERVALS = 1_100_000  # ten years of five-minute intervals
MAX_SERIES_VALUES = 200_000_000

# Beyond this size a number is a typing slip, and would only make the solvers fail obscurely.
MAX_MAGNITUDE = 1e9


def refuse_above(limit: int, count: int, things: str, file: str) -> None:
    """Raise an InputError if `file` holds more `things` than the limit."""
    if count > limit:
        raise InputError(
            f"{file}: {count:,} {things} is above the limit of {limit:,}. "
            "Check that this is the right file, or split the study."
        )
