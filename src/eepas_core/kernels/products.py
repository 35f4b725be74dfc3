"""A matrix product for use inside other kernels, on blocks that fit in the processor's cache."""

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.jit import inline

COLUMNS = 256  # of a block
ROW = COLUMNS + 8  # rows that lay a power of two apart would crowd each other out of the cache


@inline
def add_products(left: Floats, right: Floats, count: int, rows: Integers, out: Floats) -> None:
    """`out[rows] += left @ right.T` over the first `count` columns, for up to four rows.

    It takes four rows by two at a time, so that the eight sums stay in registers.
    """
    last = len(rows) - 1
    k1, k2, k3 = np.uint64(min(1, last)), np.uint64(min(2, last)), np.uint64(last)
    for column in range(0, len(right), 2):
        one, other = np.uint64(column), np.uint64(min(column + 1, len(right) - 1))
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = 0.0
        for n in range(count):
            m0, m1, m2, m3 = left[0, n], left[k1, n], left[k2, n], left[k3, n]
            a, b = right[one, n], right[other, n]
            a0, a1, a2, a3 = a0 + a * m0, a1 + a * m1, a2 + a * m2, a3 + a * m3
            b0, b1, b2, b3 = b0 + b * m0, b1 + b * m1, b2 + b * m2, b3 + b * m3
        of_one, of_other = (a0, a1, a2, a3), (b0, b1, b2, b3)
        for k in range(len(rows)):
            out[rows[k], one] += of_one[k]
            if other != one:
                out[rows[k], other] += of_other[k]
