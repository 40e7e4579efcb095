"""Studies from Python and notebooks."""

from carbonclear.desk.reading import Results, Study, open
from carbonclear.desk.running import explain, run

__all__ = ["Results", "Study", "explain", "open", "run"]
