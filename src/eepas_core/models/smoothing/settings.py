from eepas_core.study.section import Positive, Section, Whole, key

# From benchmarks/globe_defaults.py.
DEFAULTS_OF_GLOBE = {"min_width_km": 6, "max_elongation": 3, "memory_years": 100}

_USUAL_KM, _FINEST_KM = 3.0, 0.1


def default_min_width_km(m0: float) -> float:
    """With each unit of magnitude less, events lie ten times as close along a fault."""
    return round(max(_USUAL_KM * 10 ** min(m0 - 2.45, 0), _FINEST_KM), 2)


class SmoothingSettings(Section):
    neighbours: Whole = key(
        2,
        "Half of an event's kernel lies about as near as this many of its neighbours.",
        ge=1,
        le=100,
    )
    min_width_km: Positive | None = key(
        None,
        "The least bandwidth of a kernel. By default it is 3 km, and less for an m0 under 2.45: "
        "0.1 km from 0.95 down. Sequences are declustered within ten times this, up to 30 km.",
        le=1000,
    )
    max_elongation: Positive = key(
        6,
        "The most that a kernel's length may be over its breadth. 1 keeps kernels round.",
        ge=1,
        le=20,
    )
    memory_years: Positive = key(
        20,
        "An event's weight falls by a factor e in this time.",
        ge=1,
    )
