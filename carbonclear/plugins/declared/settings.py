"""A component's section of a scenario."""

from pathlib import Path
from typing import ClassVar

from carbonclear.sources.scenario.sections import Section


class Settings(Section):
    """A file with the component's rows, and one with a series for any of them."""

    # The keys beside the files that decide what is read.
    read_keys: ClassVar[tuple[str, ...]] = ()
    needs_ramp_rates: ClassVar[bool] = False
    # What `explain` says of the market when the component is turned off.
    without_it: ClassVar[str] = "the market has none of their limits and costs"

    file: Path | None = None
    series: Path | None = None

    @property
    def is_on(self) -> bool:
        return self.file is not None
