"""Turn a MATPOWER cost curve into blocks of constant price."""

import math
from bisect import bisect
from dataclasses import dataclass
from itertools import pairwise

from carbonclear.sources.matpower.matrices import PIECEWISE_LINEAR

# Blocks overstate a quadratic by at most this share of the unit's variable cost at full output.
QUADRATIC_TOLERANCE = 1e-4
# Rounding in a file's points bends a straight line by up to this share of its highest cost.
_CONVEXITY_TOLERANCE = 1e-5
_NEAR_POINTS = 25


@dataclass(frozen=True)
class Block:
    """Output between two levels, at one price in $/MWh."""

    from_mw: float
    to_mw: float
    price: float


@dataclass(frozen=True)
class Offer:
    """A cost curve as blocks.

    Attributes:
        fixed_cost: The cost in $/h at zero output.
        blocks: From the lesser of the minimum and zero to the greater of the maximum and zero,
            with an edge at zero and at each limit.
        worst_error: The most by which the blocks overstate the curve, in $/h.
    """

    fixed_cost: float
    blocks: list[Block]
    worst_error: float = 0.0


def curve_fault(model: float, terms: list[float]) -> str | None:
    """Why no market of rising offers can hold this curve, or None if one can."""
    if model != PIECEWISE_LINEAR:
        if any(terms[:-3]):
            return f"a polynomial of degree {len(terms) - 1}"
        return "a negative quadratic term" if len(terms) > 2 and terms[-3] < 0 else None
    outputs, costs = terms[::2], terms[1::2]
    if len(outputs) < 2 or any(low >= high for low, high in pairwise(outputs)):
        return "fewer than two points, or points whose MW do not rise"
    slack = _CONVEXITY_TOLERANCE * max(map(abs, costs))
    if any(_envelope(terms, mw) > cost + slack for mw, cost in zip(outputs, costs, strict=True)):
        return "a segment that is cheaper than the one before it"
    return None


def offer(model: float, terms: list[float], min_mw: float, max_mw: float) -> Offer:
    """The blocks of a curve that has no `curve_fault`.

    >>> offer(PIECEWISE_LINEAR, [0, 5, 10, 105, 30, 505], 0, 20).blocks
    [Block(from_mw=0.0, to_mw=10, price=10.0), Block(from_mw=10, to_mw=20, price=20.0)]
    """
    low, high = min(0.0, min_mw), max(0.0, max_mw)
    edges = {low, 0.0, high}
    if max_mw < 0:
        edges.add(max_mw)
    if model == PIECEWISE_LINEAR:
        edges.update(mw for mw in terms[2:-2:2] if low < mw < high)
        blocks: list[Block] = []
        for a, b in pairwise(sorted(edges)):
            price = (_envelope(terms, b) - _envelope(terms, a)) / (b - a)
            blocks.append(Block(a, b, max(price, blocks[-1].price) if blocks else price))
        return Offer(_envelope(terms, 0), blocks)

    quadratic, linear, constant = [0.0, 0.0, 0.0, *terms][-3:]
    width = 0.0
    if quadratic and high > low:
        # A chord over a width w lies at most quadratic × w² / 4 above the curve.
        span = high - low
        allowed = QUADRATIC_TOLERANCE * (quadratic * span + abs(linear)) * span
        # An edge at the minimum makes the cost exact for the many units that rest there.
        for a, b in pairwise(sorted({*edges, min_mw})):
            count = max(1, math.ceil((b - a) * math.sqrt(quadratic / (4 * allowed))))
            edges.update(a + (b - a) * i / count for i in range(count))
            width = max(width, (b - a) / count)
    blocks = [Block(a, b, linear + quadratic * (a + b)) for a, b in pairwise(sorted(edges))]
    return Offer(constant, blocks, quadratic * width**2 / 4)


def _envelope(terms: list[float], mw: float) -> float:
    """The highest of the segments' lines, which is how MATPOWER reads the points."""
    # On a convex curve the highest line is a near one, and trying all would take n² steps.
    nearest = bisect(range(len(terms) // 2), mw, key=lambda point: terms[2 * point])
    near = terms[2 * max(nearest - _NEAR_POINTS, 0) : 2 * (nearest + _NEAR_POINTS)]
    points = zip(near[::2], near[1::2], strict=True)
    return max(y0 + (y1 - y0) * (mw - x0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points))
