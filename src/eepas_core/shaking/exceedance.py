"""The chance that one earthquake, or one cluster of them, shakes a site with a given intensity.

Both are tables by depth and by the distance from the site to the epicentre. A rupture is a
rectangle with the length and width of Wells & Coppersmith (1994). It dips at 45°, strikes in any
direction, and has its hypocentre anywhere along its length.
"""

import numpy as np
from scipy.special import ndtr

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.shaking.equations import Equation, allen_wald_worden

DEPTHS_KM = np.geomspace(3, 700, 15)
DISTANCES_KM = 4 * np.sinh(np.linspace(0, 6.3, 80))  # to 1,090 km, in steps of 8%

_DIP = np.radians(45)
_RUPTURES, _STRIDE = 34, 21  # Fibonacci numbers, which spread strikes and hypocentres evenly
_NEWTON_STEPS = 12


def rupture_distance(
    magnitude: Floats, depth: Floats, epicentral_km: Floats, azimuth: Floats, share_ahead: Floats
) -> Floats:
    """In km, for a site at that angle to the strike, with that share of the rupture ahead.

    The hypocentre lies half-way down the dip, or higher if the rupture reaches the surface.
    """
    length, width = 10 ** (0.59 * magnitude - 2.44), 10 ** (0.32 * magnitude - 1.01)
    along, across = epicentral_km * np.cos(azimuth), epicentral_km * np.sin(azimuth)
    down_dip = across * np.cos(_DIP) - depth * np.sin(_DIP)
    off_plane = across * np.sin(_DIP) + depth * np.cos(_DIP)
    top = -np.minimum(width / 2, depth / np.sin(_DIP))
    beyond_end = along - np.clip(along, (share_ahead - 1) * length, share_ahead * length)
    beyond_side = down_dip - np.clip(down_dip, top, top + width)
    return np.sqrt(beyond_end**2 + beyond_side**2 + off_plane**2)


def by_one_earthquake(
    equation: Equation, magnitudes: Floats, depth: float, intensities: Floats
) -> Floats:
    """As [intensity, distance, magnitude]. Intensity VI or more is 5.5 and up."""
    ruptures = np.arange(_RUPTURES)
    azimuth = np.pi * ((ruptures + 0.5) / _RUPTURES - 0.5)
    share_ahead = (ruptures * _STRIDE % _RUPTURES + 0.5) / _RUPTURES
    m, epicentral_km = magnitudes[:, None], DISTANCES_KM[:, None, None]
    rupture_km = rupture_distance(m, np.array(depth), epicentral_km, azimuth, share_ahead)
    arguments = m, np.hypot(epicentral_km, depth), rupture_km
    is_built_in = equation is allen_wald_worden
    mean, sigma = equation(*arguments) if is_built_in else _checked(equation, *arguments)
    return np.array([ndtr((mean - each + 0.5) / sigma).mean(axis=2) for each in intensities])


def _checked(equation: Equation, *arguments: Floats) -> tuple[Floats, Floats]:
    """A user's function gets arrays of its own, all of one shape."""
    m, hypocentral_km, rupture_km = map(np.array, np.broadcast_arrays(*arguments))
    try:
        with np.errstate(all="ignore"):
            answer = equation(m.copy(), hypocentral_km.copy(), rupture_km)
        mean, sigma = (np.broadcast_to(np.asarray(each, float), m.shape) for each in answer)
    except Exception as error:
        raise InputError(
            f"The intensity equation fails with {type(error).__name__}: {error}. It must take "
            "three NumPy arrays (magnitude, hypocentral_km, rupture_km), and return the mean and "
            "the standard deviation."
        ) from error
    if (is_wrong := ~(np.isfinite(mean + sigma) & (sigma > 0))).any():
        at = np.unravel_index(is_wrong.argmax(), m.shape)
        raise InputError(
            f"At M {m[at]:.2f} and {hypocentral_km[at]:.0f} km from the hypocentre, the intensity "
            f"equation gives a mean of {mean[at]:.3g} and a standard deviation of {sigma[at]:.3g}. "
            "Both must be numbers, and the second above 0."
        )
    return mean, sigma


def by_one_cluster(exceeds: Floats, shares: Floats, offspring: Floats) -> Floats:
    """The chance u that some earthquake of a cluster reaches the intensity.

    The last axis is the magnitude class. An event of class m, whose share is φₘ, reaches it with
    the chance hₘ. It has a geometric number of direct aftershocks at its own place, with the mean
    kₘ. So u = Σₘ φₘ (hₘ + kₘ u)/(1 + kₘ u), as in `models/etas/counts.py`.
    """
    u = np.minimum(exceeds @ shares / (1 - offspring @ shares), 1)  # Newton's method, from above
    for _ in range(_NEWTON_STEPS):
        ku = offspring * u[..., None]
        value = ((exceeds + ku) / (1 + ku)) @ shares
        slope = (offspring * (1 - exceeds) / (1 + ku) ** 2) @ shares
        u = u + (value - u) / (1 - slope)
    return u
