"""A warehouse with no study in it, from which each new one starts.

Creating the views and their comments takes over a second and always gives the same file, so the
user's cache folder keeps a copy. Without a usable copy a new warehouse only takes longer.
"""

import hashlib
import shutil
import time
from contextlib import suppress
from pathlib import Path

import duckdb

from carbonclear.cache import cache_folder
from carbonclear.errors import CarbonclearError
from carbonclear.files import replacing
from carbonclear.warehouse.connection import connect
from carbonclear.warehouse.definitions import definitions_sha256
from carbonclear.warehouse.schema import is_current, upgrade

# Other releases may share the cache folder, so their copies stay for a while.
_SECONDS_TO_KEEP_OTHERS = 7 * 24 * 3600


def create_blank(path: Path) -> None:
    """Write a warehouse that has this release's tables and views, and no rows."""
    kept = _kept_copy()
    with suppress(OSError, CarbonclearError, duckdb.Error):
        shutil.copyfile(kept, path)
        with connect(path, read_only=True) as warehouse:
            if is_current(warehouse):
                return
    path.unlink(missing_ok=True)
    with connect(path, read_only=False) as warehouse:
        upgrade(warehouse, path)
        warehouse.execute("CHECKPOINT warehouse")
    with suppress(OSError, CarbonclearError):
        with replacing(kept) as partial:
            shutil.copyfile(path, partial)
        for other in kept.parent.glob("blank-*.duckdb"):
            if time.time() - other.stat().st_mtime > _SECONDS_TO_KEEP_OTHERS:
                other.unlink()


def _kept_copy() -> Path:
    """Named after all that makes it: the SQL, the code that installs that, and DuckDB."""
    installer = Path(__file__).with_name("schema.py").read_bytes()
    makers = repr([definitions_sha256(), installer, duckdb.__version__])
    return cache_folder() / f"blank-{hashlib.sha256(makers.encode()).hexdigest()[:16]}.duckdb"
