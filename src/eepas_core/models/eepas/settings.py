"""The `aftershocks`, `weights` and `eepas` sections."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from eepas_catalog.errors import InputError
from eepas_core.study.section import UNIQUE, Number, Pair, Positive, Section, Seed, Whole, key
from eepas_core.study.values import NAMES, Key, Values, out_of_range

Optimizer = Literal["L-BFGS-B", "Nelder-Mead", "TNC", "SLSQP", "basin-hopping", "multistart"]

_PUBLISHED = dict(zip(NAMES, (1.1, 1.0, 0.3, 2.0, 0.38, 0.25, 0.5, 0.9, 0.3), strict=True))
_SPREAD = dict(zip(NAMES, (0.25, 0.1, 0.3, 0.6, 0.1, 0.35, 0.12, 0.35, 1.0), strict=True))
_BOUNDS = {
    "a_M": [0.3, 2.5],
    "b_M": [0.5, 1.5],
    "sigma_M": [0.1, 0.8],
    "a_T": [-0.5, 4.0],
    "b_T": [0.1, 0.8],
    "sigma_T": [0.1, 0.9],
    "b_A": [0.1, 0.9],
    "sigma_A": [0.02, 40],
    "mu": [0, 1],
}


def _usable(bounds: dict[str, list[float]]) -> dict[str, list[float]]:
    for name, (low, high) in bounds.items():
        if low >= high:
            raise ValueError(f"have low < high for {name} (to fix it, leave it out of `free`)")
        for side, bound in (("a lower", low), ("an upper", high)):
            if need := out_of_range(name, bound):
                raise ValueError(f"give {name} {side} bound {need}")
    return bounds


Bounds = Annotated[dict[Key, Pair], AfterValidator(_usable)]


class AftershockLaws(Section):
    p: Number = key(1.2, "Omori's p.", gt=1, le=5)
    c: Positive = key(0.03, "Omori's c, in days.")
    delta: Number = key(0.7, "An aftershock is at least this much smaller than its parent.", ge=0)
    sigma_U: Positive = key(0.006, "A parent of magnitude m spreads over σ_U 10^(m/2) km.")

    def width(self, m: Any) -> Any:
        return self.sigma_U * 10 ** (m / 2)


class AftershockSettings(AftershockLaws):
    targets_from: Literal["m_target", "m0"] = key(
        "m_target", "The lowest magnitude that ν and κ are fitted to."
    )


class WeightSettings(Section):
    method: Literal["aftershock", "equal"] = key(
        "aftershock", "Weigh likely aftershocks down, or not."
    )


class StageSettings(Section):
    free: Annotated[list[Key], UNIQUE] = key(..., "The parameters that this stage fits.")
    initial: Values = key({}, "Values to set before this stage, free or fixed.")
    bounds: Bounds = key({}, "Bounds for this stage alone.")
    optimizer: Optimizer = key("L-BFGS-B", "The optimiser.")
    starts: Whole = key(24, "Starts of `multistart`, or hops of `basin-hopping`.", ge=1, le=10_000)
    seed: Seed = key(1, "Seeds those two optimisers.")
    jobs: Whole = key(1, "Split `multistart` over this many jobs.", ge=1)
    max_evaluations: Whole = key(20_000, "The budget of one local search.", ge=1)
    priors: bool = key(
        False, "Maximise the posterior under `eepas.priors` instead of the likelihood."
    )
    widen: bool = key(False, "Widen the bounds that the fit touches, and fit again.")


class Widening(Section):
    rounds: Whole = key(3, "The most rounds of widening.", ge=1)
    factor: Number = key(2, "How much a bound moves.", gt=1)
    tolerance: Positive = key(
        0.01, "A value within this share of the range touches a bound.", le=0.4
    )
    small_tolerance: Positive = key(0.001, "The absolute tolerance at a bound of 0.1 or less.")
    min_gain: Number = key(0.1, "Stop when a round gains less ln L than this.", ge=0)


class PriorSettings(Section):
    centre: Values = key(_PUBLISHED, "The parameters that the priors are centred on.")
    spread: dict[Key, Positive] = key(
        _SPREAD,
        "Their standard deviations, on [these scales](../methods/fitting.md#priors).",
    )

    @model_validator(mode="after")
    def _has_a_logit(self) -> Self:
        if not 0 < self.centre["mu"] < 1:
            raise InputError("`eepas.priors.centre.mu` must lie strictly between 0 and 1.")
        return self


class Extensions(Section):
    lead_time_years: Positive | None = key(None, "A precursor acts for no longer than this.")
    hybrid: bool | None = key(
        None,
        "Average three points of the space–time trade-off. By default true, unless the study sets "
        "`eepas.stages`, `eepas.initial`, `frozen` or `catalog.simulate`: those describe plain "
        "EEPAS.",
    )
    compensation: Literal["none", "A", "B", "mixture"] | None = key(
        None,
        "How to make up for precursors that the catalog is too short to hold. By default "
        "`mixture` where `hybrid` is true by default, and otherwise `none`.",
    )
    omega: Number = key(0.5, "The share of A in the `mixture`.", ge=0, le=1)


class EepasSettings(Extensions):
    mean_weight: Literal["learning", "running"] = key(
        "learning", "E(w), frozen at the learning period's end or running."
    )
    initial: Values | Literal["psi"] = key(
        _PUBLISHED, "Starting values, or `psi` to take them from the Ψ regressions."
    )
    bounds: Bounds = key(_BOUNDS, "The box that free parameters stay in.")
    stages: Annotated[list[StageSettings], Field(min_length=1)] = key(
        [
            {
                "free": [n for n in NAMES if n != "b_M"],
                "optimizer": "multistart",
                "starts": 8,
                "priors": True,
            }
        ],
        "The fit's stages, in order. What is not free stays where the last stage left it.",
    )
    widening: Widening = key({}, "")
    priors: PriorSettings = key({}, "")
