"""Numbers and names as the pages write them."""

_MARKETS = {"standard": "Standard", "carbon_aware": "Carbon-aware", "carbon_tax": "Carbon tax"}


def market_name(market: str) -> str:
    return _MARKETS[market]


def market_order(market: str) -> int:
    return list(_MARKETS).index(market)


def number(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    """With thousands separators, a true minus sign, no sign on zero, and a dash for no value."""
    if value is None:
        return "–"
    rounded = round(value, decimals)
    sign = "−" if rounded < 0 else "+" if signed and rounded > 0 else ""
    return f"{sign}{abs(rounded):,.{decimals}f}"


def percent(value: float | None, decimals: int = 1, *, signed: bool = True) -> str:
    return "–" if value is None else f"{number(value, decimals, signed=signed)}%"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
