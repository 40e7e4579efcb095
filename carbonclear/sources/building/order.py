"""The order of rows, which must not depend on their order in the files."""

import re
from functools import lru_cache

import polars as pl


@lru_cache(maxsize=1 << 16)
def natural_key(name: str) -> tuple[tuple[str, ...], str]:
    """A key under which G2 comes before G10."""
    parts = re.split(r"([0-9]+)", name)
    parts[1::2] = [digits.zfill(20) for digits in parts[1::2]]
    return tuple(parts), name


def naturally_sorted(frame: pl.DataFrame, column: str) -> pl.DataFrame:
    """Sort by a column of names. Rows with the same name keep their order."""
    keys = [natural_key(name or "") for name in frame[column]]
    return frame[sorted(range(len(keys)), key=keys.__getitem__)] if keys else frame
