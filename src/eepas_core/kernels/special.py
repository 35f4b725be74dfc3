"""exp, log, an angle and the normal distribution as plain arithmetic.

A call into the C library stops LLVM from vectorising a loop; these do not. Each is good to
about 1e-13, relative.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

from eepas_core.arrays import Floats
from eepas_core.kernels.jit import inline

LN2 = math.log(2)
LN10 = math.log(10)
SQRT_2PI = math.sqrt(2 * math.pi)
LOG_ZERO = -1e30  # the logarithm of nothing, and safe to add to


def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


_TAIL_SCALE = 4.0


def _tail_series() -> Floats:
    """Q(z)/φ(z) = u·P(u) with u = 4/(4 + z): the coefficients of P, for 0 ≤ z ≤ 37."""

    def exact(u: float) -> float:
        z = _TAIL_SCALE / u - _TAIL_SCALE
        return 0.5 * math.erfc(z / math.sqrt(2)) * math.exp(z * z / 2) * SQRT_2PI / u

    domain = [_TAIL_SCALE / (_TAIL_SCALE + 37), 1]
    series = Chebyshev.interpolate(np.vectorize(exact), 18, domain=domain)
    return np.array(series.convert(kind=Polynomial).coef[::-1], np.float64)


def _atan_series() -> Floats:
    """atan(t) = t·P(t²): the coefficients of P, for 0 ≤ t ≤ 1."""
    series = Chebyshev.interpolate(lambda u: np.arctan(u**0.5) / u**0.5, 15, domain=[0, 1])
    return np.array(series.convert(kind=Polynomial).coef[::-1], np.float64)


# Highest power first.
_EXP2_SERIES = np.array([LN2**n / math.factorial(n) for n in range(11, -1, -1)])
_ATANH_SERIES = np.array([2 / n for n in range(17, 0, -2)])
_TAIL_SERIES, _ATAN_SERIES = _tail_series(), _atan_series()
_BITS_OF_SQRT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_SINGLE_BITS_OF_SQRT_HALF = int(np.float32(math.sqrt(0.5)).view(np.int32))


def _bitcast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def _from_bits(_context: Any, bits: Any) -> Any:
    return (types.float32 if bits.bitwidth == 32 else types.float64)(bits), _bitcast


@intrinsic
def _to_bits(_context: Any, value: Any) -> Any:
    return (types.int32 if value.bitwidth == 32 else types.int64)(value), _bitcast


_float_of: Any = _from_bits
_bits_of: Any = _to_bits


@inline
def exp(x: float) -> float:
    """eˣ, and 0 below x = −600, which keeps products clear of slow subnormal numbers."""
    power = min(max(x, -600.0), 600.0) / LN2
    whole = np.floor(power + 0.5)
    total = 0.0
    for k in range(12):
        total = total * (power - whole) + _EXP2_SERIES[k]
    scale = _float_of((np.int64(np.int32(whole)) + 1023) << 52)
    return total * scale if x > -600.0 else 0.0


@inline
def log(x: float) -> float:
    """ln x for x > 0."""
    bits = _bits_of(x)
    exponent = (bits - _BITS_OF_SQRT_HALF) >> 52
    mantissa = _float_of(bits - (exponent << 52))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    total = 0.0
    for k in range(9):
        total = total * (ratio * ratio) + _ATANH_SERIES[k]
    return total * ratio + np.float64(np.int32(exponent)) * LN2


@inline
def single_power(x: np.float32, exponent: np.float32) -> np.float32:
    """x to that power, for x > 0. In single precision it is good to 1e-5, and far quicker."""
    single, one = np.float32, np.float32(1)
    bits = _bits_of(x)
    whole = np.int32(np.int32(bits - _SINGLE_BITS_OF_SQRT_HALF) >> 23)
    mantissa = _float_of(np.int32(bits - (whole << 23)))
    ratio, total = (mantissa - one) / (mantissa + one), single(0)
    for k in range(6, 9):
        total = total * (ratio * ratio) + single(_ATANH_SERIES[k] / LN2)
    power = exponent * (total * ratio + single(whole))
    rounded, total = np.floor(power + single(0.5)), single(0)
    for k in range(6, 12):
        total = total * (power - rounded) + single(_EXP2_SERIES[k])
    return total * _float_of(np.int32((np.int32(rounded) + 127) << 23))


@inline
def angle(real: float, imaginary: float) -> float:
    """The size of a complex number's argument, from 0 to π."""
    across, up = abs(real), abs(imaginary)
    tangent, total = min(across, up) / max(across, up), 0.0
    for k in range(16):
        total = total * (tangent * tangent) + _ATAN_SERIES[k]
    acute = tangent * total if up <= across else math.pi / 2 - tangent * total
    return acute if real >= 0 else math.pi - acute


@inline
def normal_tail(z: float) -> tuple[float, float]:
    """Q(|z|) = 1 − Φ(|z|), and the density φ(z)."""
    density = exp(-0.5 * z * z) / SQRT_2PI
    u = _TAIL_SCALE / (_TAIL_SCALE + abs(z))
    total = 0.0
    for k in range(19):
        total = total * u + _TAIL_SERIES[k]
    return density * u * total, density


@inline
def normal_between(low: float, high: float, tail_low: float, tail_high: float) -> float:
    """Φ(high) − Φ(low) from the two tails, with no cancellation far from the mean."""
    if low < 0.0 and high >= 0.0:
        return 1.0 - (tail_low + tail_high)
    return abs(tail_low - tail_high)
