"""Where a map puts buses and branches."""

import math
from collections.abc import Mapping
from typing import Any

from carbonclear.reporting.charts import Rows
from carbonclear.reporting.study.stored import StoredStudy

Places = dict[str, tuple[float, float]]
# The channels of a rule that is drawn between `branch_ends`.
BETWEEN_ENDS = {"longitude": "x:Q", "latitude": "y:Q", "longitude2": "x2", "latitude2": "y2"}


def bus_places(study: StoredStudy, branches: Rows) -> tuple[Places, bool]:
    """Each bus's x and y, and whether they come from its coordinates."""
    buses = study.rows("FROM inputs.buses WHERE study = $study ORDER BY position")
    coordinates = {(bus["longitude"], bus["latitude"]) for bus in buses}
    if len(coordinates) > 1 and not any(None in pair for pair in coordinates):
        narrowing = math.cos(math.radians(sum(bus["latitude"] for bus in buses) / len(buses)))
        return {b["bus_id"]: (b["longitude"] * narrowing, b["latitude"]) for b in buses}, True
    from carbonclear.reporting.study.layout import (
        lay_out,  # SciPy's graph routines are slow to import
    )

    index = {bus["bus_id"]: position for position, bus in enumerate(buses)}
    places = lay_out(
        len(buses), [(index[b["from_bus_id"]], index[b["to_bus_id"]]) for b in branches]
    )
    return {bus_id: (x, y) for bus_id, (x, y) in zip(index, places.tolist(), strict=True)}, False


def branch_ends(places: Places, branch: Mapping[str, Any]) -> dict[str, float]:
    both = (*places[branch["from_bus_id"]], *places[branch["to_bus_id"]])
    return dict(zip(("x", "y", "x2", "y2"), both, strict=True))
