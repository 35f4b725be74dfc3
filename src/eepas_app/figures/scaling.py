"""The three Ψ scaling relations."""

import numpy as np

from eepas_app.figures.charts import BLUE, ORANGE, Plot, chart
from eepas_core.arrays import Floats
from eepas_core.plots.style import INK, Style, add_legend
from eepas_core.psi.records import Point, Regression

RELATIONS = {
    "magnitude": ("M_m", "Mainshock magnitude", "Mainshock magnitude"),
    "time": ("log_T_P", "Precursor time", "log₁₀ precursor time (days)"),
    "area": ("log_A_P", "Precursor area", "log₁₀ precursor area (km²)"),
}


def prediction_half_width(at: Floats, x: Floats, residual_error: float) -> Floats:
    """Of the 95% band for one more mainshock, from a line fitted at the points `x`."""
    from scipy.special import stdtrit  # slow to import, and only these figures need it

    leverage = 1 / len(x) + (at - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum()
    return stdtrit(len(x) - 2, 0.975) * residual_error * np.sqrt(1 + leverage)


def scaling_relation(relation: str, fit: Regression, points: list[Point]) -> Plot:
    column, name, quantity = RELATIONS[relation]
    x, y = np.array([[point.M_P, getattr(point, column)] for point in points]).T
    title = f"{name}: {len(x)} mainshocks"
    figure, axes = chart(title, "Precursor magnitude", quantity)
    at = np.linspace(x.min() - 0.1, x.max() + 0.1, 50)
    line = fit.intercept + fit.slope * at
    half = prediction_half_width(at, x, fit.residual_error)
    axes.plot(at, line, color=BLUE, label=f"Slope {fit.slope:.2f} ± {fit.slope_error:.2f}")
    band: Style = {
        "color": BLUE,
        "alpha": 0.15,
        "lw": 0,
        "label": "95% prediction band",
    }
    axes.fill_between(at, line - half, line + half, **band)
    axes.plot(x, y, "o", color=ORANGE, mec=INK, mew=0.5)
    axes.set_xlim(at[0], at[-1])
    add_legend(figure)
    fitted = {"series": "Fit", "M_P": at, column: line, "low": line - half, "high": line + half}
    return Plot(figure, [{"series": "Mainshock", "M_P": x, column: y}, fitted])
