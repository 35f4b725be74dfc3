"""EEPAS's parameters as its kernels take them. This module does not load Numba."""

from typing import NamedTuple


class Scaling(NamedTuple):
    """The Ψ scaling relations, and β = b ln 10."""

    a_M: float
    b_M: float
    sigma_M: float
    a_T: float
    b_T: float
    sigma_T: float
    b_A: float
    sigma_A: float
    beta: float
