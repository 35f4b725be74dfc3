from eepas_core.study.section import Positive, Section, Whole, key

USUAL_MIN_WIDTH_KM = 3.0


def default_min_width_km(m0: float) -> float:
    """A network that records smaller earthquakes is denser, and locates them better."""
    return round(USUAL_MIN_WIDTH_KM * 10 ** (0.5 * min(max(m0, 0) - 2.45, 0)), 2)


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
        "0.5 km at 0.95.",
        le=1000,
    )
    max_elongation: Positive = key(
        6,
        "The most that a kernel's length may be over its breadth. 1 keeps kernels round.",
        ge=1,
        le=20,
    )
    memory_years: Positive = key(20, "An event's weight falls by a factor e in this time.", ge=1)
