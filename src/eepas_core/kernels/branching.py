"""The generating function H(s) of a cluster's count, as `models/etas/counts.py` defines it."""

import numpy as np
from numpy.typing import NDArray

from eepas_core.arrays import Floats
from eepas_core.kernels.jit import kernel

_NEWTON_STEPS, _TOLERANCE = 40, 1e-8


@kernel
def one_less_generating(
    points: NDArray[np.complex128], shares: Floats, k: Floats, counted: Floats
) -> NDArray[np.complex128]:
    """Solve 1 − H = Σₘ φₘ (1 − cₘ + kₘ (1 − H))/(1 + kₘ (1 − H)) at each s, by Newton's method.

    cₘ(s) = 1 − countedₘ (1 − s). Each search starts from the last root.
    """
    out, rest = np.empty_like(points), 1 + 0j
    for number, s in enumerate(points):
        for _ in range(_NEWTON_STEPS):
            value = slope = 0j
            for m in range(len(shares)):
                own = counted[m] * (1 - s)
                below = 1 + k[m] * rest
                inverse = below.conjugate() * (1 / (below.real**2 + below.imag**2))
                value += shares[m] * (own + k[m] * rest) * inverse
                slope += shares[m] * k[m] * (1 - own) * inverse * inverse
            step = (value - rest) / (1 - slope)
            rest += step
            if abs(step) <= _TOLERANCE * abs(rest):
                break
        out[number] = rest
    return out
