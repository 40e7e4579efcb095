"""Studies from Python and notebooks."""

from carbonclear.desk.reading import Results, Study, open
from carbonclear.desk.running import run

__all__ = ["Results", "Study", "open", "run"]
