"""A colour for each fuel: the customary one where its name is known."""

import re

from carbonclear.reporting.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PURPLE,
    SKY,
    VERMILION,
)

_YELLOW, _BROWN = "#f0e442", "#8c5a2b"
_CUSTOMARY = {
    "lignite": _BROWN,
    "coal": INK,
    r"gas|^ng$|cgt": ORANGE,
    "oil": VERMILION,
    "nuclear": PURPLE,
    "hydro|^ror$|^inflow$": BLUE,
    "wind": SKY,
    "solar|^pv$": _YELLOW,
    "bio": GREEN,
    "other": PALE,
}


def fuel_colours(fuels: list[str]) -> list[str]:
    """All different, for up to eleven fuels. Of two with one customary colour, the first has it."""
    chosen: dict[str, str] = {}
    for pattern, colour in _CUSTOMARY.items():
        matches = (f for f in fuels if f not in chosen and re.search(pattern, f, re.IGNORECASE))
        if fuel := next(matches, None):
            chosen[fuel] = colour
    spare = (c for c in [GREEN, GREY, *_CUSTOMARY.values()] if c not in chosen.values())
    for fuel in fuels:
        if fuel not in chosen:
            chosen[fuel] = next(spare)
    return [chosen[fuel] for fuel in fuels]
