"""AC branch flows as linear functions of the variables of the cone relaxation. All is per unit.

Jabr's variables are w = |V|² at each bus, and W = V[from] × conj(V[to]) for each two connected
buses. In those, a short line's flow is a huge admittance times a tiny difference, which solvers
cannot resolve. So each pair of buses is stated by the branch of least impedance z between them: by
the power S that enters z, and its squared current. With the tap T, and u = w[from] / |T|²:

W = T × (u − conj(z) × S)
w[to] = u − 2 Re(conj(z) × S) + |z|² × squared current

Then |W|² ≤ w[from] × w[to] is the same as |S|² ≤ u × squared current.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse
from numpy.typing import NDArray

from carbonclear.market.arrays import Floats, Ints

Complexes = NDArray[np.complex128]
# What is left where large admittances cancel.
_ROUNDING_NOISE = 1e-11


@dataclass(frozen=True)
class AcEquations:
    """Matrices that multiply the state: each bus's w, then each pair's Re S, Im S, squared current.

    Attributes:
        behind_tap: u of each pair.
        voltage_drop: Zero for each pair, by the second equation above.
        product: W of each branch, complex like the two after it.
        sent: The power that enters each branch at its from bus.
        returned: The power that enters it at its to bus.
    """

    behind_tap: sparse.csr_array
    voltage_drop: sparse.csr_array
    product: sparse.csr_array
    sent: sparse.csr_array
    returned: sparse.csr_array


def ac_equations(
    buses: int, from_bus: Ints, to_bus: Ints, impedance: Complexes, charging: Floats, tap: Complexes
) -> AcEquations:
    ends = np.minimum(from_bus, to_bus) * buses + np.maximum(from_bus, to_bus)
    order = np.argsort(np.abs(impedance), kind="stable")
    keys, first = np.unique(ends[order], return_index=True)
    least, pair, count = order[first], np.searchsorted(keys, ends), len(keys)

    state = sparse.eye_array(buses + 3 * count, format="csr")
    active, reactive, current = (
        state[buses + part * count + np.arange(count)] for part in range(3)
    )
    behind_tap = _times(np.abs(tap[least]) ** -2.0, state[from_bus[least]])
    drop = _times(impedance[least].conj(), active + 1j * reactive)
    at_from = state[from_bus[least]]
    at_to = behind_tap - 2 * drop.real + _times(np.abs(impedance[least]) ** 2, current)
    of_pair = _times(tap[least], behind_tap - drop)

    # A branch that runs against its pair takes its rows from the second half of each stack.
    row = pair + count * (from_bus != from_bus[least][pair])
    w_from, w_to, product = (
        sparse.vstack(halves, format="csr")[row]
        for halves in ((at_from, at_to), (at_to, at_from), (of_pair, of_pair.conj()))
    )
    series = (1 / impedance).conj()
    own = series - 0.5j * charging
    return AcEquations(
        behind_tap,
        sparse.csr_array(at_to - state[to_bus[least]]),
        product,
        sent=_cleaned(_times(own / np.abs(tap) ** 2, w_from) - _times(series / tap, product)),
        returned=_cleaned(_times(own, w_to) - _times(series / tap.conj(), product.conj())),
    )


def _times(numbers: Floats | Complexes, rows: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(numbers) @ rows)


def _cleaned(matrix: sparse.csr_array) -> sparse.csr_array:
    for part in (matrix.data.real, matrix.data.imag):
        part[np.abs(part) < _ROUNDING_NOISE] = 0.0
    return matrix
