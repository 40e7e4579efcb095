"""The section [reserves] of a scenario."""

from carbonclear.plugins.declared import settings
from carbonclear.sources.scenario.sections import NonNegative


class Settings(settings.Settings):
    """Reserve products: the grid's own, those in a file, or both."""

    read_keys = ("from_grid",)
    needs_ramp_rates = True
    without_it = "no generator holds capacity back, and no shortage is charged"

    from_grid: bool = False
    shortage_cost: NonNegative = 1000.0

    @property
    def is_on(self) -> bool:
        return self.from_grid or self.file is not None
