"""What OpenQuake needs to turn a pixel's rate into ruptures: depths, mechanisms and sizes.

Its sources share one list of depths among their points. So a pixel's rate is divided between the
crust and the slab, and in each of those the pixels are grouped by their usual depth.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats, Integers
from eepas_core.forecast.exports.metadata import DepthRange

Mechanism = tuple[float, ...]  # strike, dip and rake, in degrees

SLAB_FROM_KM = 50.0
_DEEPEST_KM = 800.0
_ROOM_IN_SLAB_KM = 30.0  # for ruptures, above and below a group's hypocentres
_THIRDS = [1 / 6, 1 / 2, 5 / 6]
_SCALING_RELATIONS = """AllenHayesInterfaceBilinear AllenHayesInterfaceLinear AllenHayesIntraslab
    BCHydroNVAMSR CEUS2011 GSCCascadia GSCEISB GSCEISI GSCEISO GSCOffshoreThrustsHGT
    GSCOffshoreThrustsWIN GermanyMSR Leonard2010_SCR Leonard2010_SCR_M0 Leonard2010_SCR_MX
    Leonard2014_Interplate Leonard2014_SCR PeerMSR PointMSR StrasserInterface StrasserIntraslab
    ThingbaijamInterface ThingbaijamNormalFault ThingbaijamReverseFault ThingbaijamStrikeSlip
    WC1994 WC1994_QCSS"""


class Layer(NamedTuple):
    name: str
    tectonic_region: str
    scaling_relation: str
    group_km: float  # the range of usual depths in one group of pixels


_CRUST = Layer("crust", "Active Shallow Crust", "WC1994", 5)
_SLAB = Layer("slab", "Subduction IntraSlab", "StrasserIntraslab", 25)


class Group(NamedTuple):
    """Pixels whose ruptures are alike."""

    name: str
    layer: Layer
    pixels: Integers
    shares: Floats  # of each one's rate
    hypocentres: list[tuple[float, float]]  # km, and weight
    depths: DepthRange  # that its ruptures may fill


@dataclass(frozen=True)
class Ruptures:
    """The user's choices. Weights need not sum to 1."""

    limits: DepthRange  # the study's
    depths: Sequence[tuple[float, float]] = ()  # km, and weight; by default the catalog's
    mechanisms: Sequence[tuple[Mechanism, float]] = ()
    tectonic_region: str | None = None  # by default, as the layer has it
    scaling_relation: str | None = None
    aspect_ratio: float = 1.5
    slab_from_km: float = SLAB_FROM_KM

    def __post_init__(self) -> None:
        top, bottom = self.underground
        if top >= bottom:
            raise InputError("The study's depths leave OpenQuake no room for ruptures. Widen them.")
        for depth, _ in self.depths:
            if not top <= depth <= bottom:
                raise InputError(
                    f"A depth of {depth:g} km is outside the study's, {top:g} to {bottom:g} km. "
                    "Choose one in that range."
                )
        for (strike, dip, rake), _ in self.mechanisms:
            if not (0 <= strike < 360 and 0 < dip <= 90 and -180 < rake <= 180):
                raise InputError(
                    f"{strike:g}/{dip:g}/{rake:g} is no mechanism. Give strike/dip/rake with "
                    "0 ≤ strike < 360, 0 < dip ≤ 90 and −180 < rake ≤ 180."
                )
        for choices in (self.depths, self.mechanisms):
            as_shares(weight for _, weight in choices)
        if not 0 < self.aspect_ratio < np.inf:
            raise InputError("The ruptures' aspect ratio must be a number above 0.")
        if not 0 < self.slab_from_km < np.inf:
            raise InputError("The depth from which earthquakes are in a slab must be above 0 km.")
        if (name := self.tectonic_region) is not None and not (name.strip() and name.isprintable()):
            raise InputError(f"{name!r} is no tectonic region. Give one as your job names it.")
        _check_scaling_relation(self.scaling_relation)

    @property
    def underground(self) -> DepthRange:
        return DepthRange(max(self.limits.top, 0), min(self.limits.bottom, _DEEPEST_KM))

    @property
    def planes(self) -> Sequence[tuple[Mechanism, float]]:
        """By default vertical strike-slip faults, half of them north–south and half east–west."""
        return self.mechanisms or [((0, 90, 0), 1.0), ((90, 90, 0), 1.0)]

    def groups(self, by_pixel: Floats, rates: Floats) -> list[Group]:
        """`by_pixel` are the catalog's depths as [pixel, depth], and `rates` are by pixel."""
        if self.depths:
            given, weights = np.transpose(self.depths)
            depths = np.tile(given, (len(rates), 1))
        else:
            depths, weights = by_pixel.clip(*self.underground), np.ones(by_pixel.shape[1])
        in_slab = (depths > self.slab_from_km) | (self.underground.top >= self.slab_from_km)
        shares = weights / weights.sum()
        return [
            *self._groups_in(_CRUST, depths, shares * ~in_slab, rates),
            *self._groups_in(_SLAB, depths, shares * in_slab, rates),
        ]

    def _groups_in(
        self, layer: Layer, depths: Floats, shares: Floats, rates: Floats
    ) -> Iterator[Group]:
        """`shares` are of a pixel's rate, at each of its depths."""
        own = layer._replace(
            tectonic_region=self.tectonic_region or layer.tectonic_region,
            scaling_relation=self.scaling_relation or layer.scaling_relation,
        )
        in_layer = shares.sum(axis=1)
        usual = np.sum(shares * depths, axis=1) / np.maximum(in_layer, 1e-300)
        classes = np.where(in_layer * rates > 0, usual // layer.group_km, -1)
        for number in np.unique(classes[classes >= 0]):
            pixels = np.flatnonzero(classes == number)
            weights = shares[pixels] * rates[pixels, None]
            hypocentres = self._hypocentres(depths[pixels][weights > 0], weights[weights > 0])
            yield Group(
                name=f"{layer.name}_{number * layer.group_km:g}km",
                layer=own,
                pixels=pixels,
                shares=in_layer[pixels],
                hypocentres=hypocentres,
                depths=self._room(layer, hypocentres[0][0], hypocentres[-1][0]),
            )

    def _hypocentres(self, depths: Floats, weights: Floats) -> list[tuple[float, float]]:
        """The catalog's are thinned to three, since each one adds to OpenQuake's work."""
        if not self.depths:
            depths = np.quantile(depths, _THIRDS, weights=weights, method="inverted_cdf")
            weights = np.ones(len(depths))
        distinct, which = np.unique(depths, return_inverse=True)
        return list(zip(distinct.tolist(), np.bincount(which, weights).tolist(), strict=True))

    def _room(self, layer: Layer, shallowest: float, deepest: float) -> DepthRange:
        top, bottom = self.underground
        if layer is _CRUST:
            return DepthRange(top, min(bottom, self.slab_from_km))
        return DepthRange(
            max(top, self.slab_from_km, shallowest - _ROOM_IN_SLAB_KM),
            min(bottom, deepest + _ROOM_IN_SLAB_KM),
        )


def as_shares(weights: Iterable[float]) -> list[float]:
    """Rounded so that they sum to 1 as written. OpenQuake checks that, and that none is 0."""
    given = np.array(list(weights), float)
    if not (np.isfinite(given) & (given > 0)).all():
        raise InputError("Every weight must be a number above 0.")
    given /= given.max(initial=0)
    shares = np.diff((given.cumsum() / given.sum()).round(6), prepend=0).round(6)
    if not shares.all():
        raise InputError("A weight comes to under a millionth of the whole. Raise it, or drop it.")
    return shares.tolist()


def _check_scaling_relation(name: str | None) -> None:
    known = _SCALING_RELATIONS.split()
    if name is None or name in known or re.fullmatch(r"CScalingMSR\.C=[1-9](\.\d+)?", name):
        return
    raise InputError(
        f"OpenQuake has no scaling relation {name!r}. Choose from "
        f"{', '.join(get_close_matches(name.strip(), known) or [*known, 'CScalingMSR.C=4.2'])}."
    )
