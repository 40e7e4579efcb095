"""The user's cache folder, for files that take seconds to make and always come out the same."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """Anything in it may be missing, and the folder may be impossible to write."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "carbonclear"
