"""The numbers in `published.toml`."""

import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

CITATION = (
    'W. Jiang, A. Rangarajan and L. Roald, "Consumer-based Carbon Costs: Integrating Consumer '
    'Carbon Preferences in Electricity Markets", arXiv:2508.01076'
)

# A Decimal remembers how many decimals the paper printed.
Printed = int | Decimal


@cache
def published() -> dict[str, Any]:
    text = Path(__file__).with_name("published.toml").read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=Decimal)
