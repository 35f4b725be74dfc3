"""The record of psi/scaling.json."""

from eepas_core.records import Real, Result


class Regression(Result):
    intercept: Real
    slope: Real
    intercept_error: Real
    slope_error: Real
    residual_error: Real
    r_squared: Real


class Point(Result):
    mainshock: int
    M_m: float
    M_P: float
    log_T_P: float
    log_A_P: float


class Relations(Result):
    """With too few mainshocks, there is nothing but their counts."""

    mainshocks: int
    identifications: int
    trade_off: dict[str, float] | None = None
    points: list[Point] = []
    regressions: dict[str, Regression] | None = None
    parameters: dict[str, Real] | None = None


class PsiScaling(Relations):
    mainshocks_searched: int
    mainshocks_qualified: int
    problem: str | None
