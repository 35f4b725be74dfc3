"""A simulated catalog whose targets follow EEPAS with known parameters.

Small earthquakes fall along random faults, with Gutenberg–Richter sizes. Each generation of
events then gives rise to the next: aftershocks, targets that follow a precursor, and targets near
past ones (PPE). Aftershocks do not act as precursors, as if the weights were perfect.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.kernels import eepas as kernels
from eepas_core.models.base.events import Thresholds
from eepas_core.models.eepas import parameters as eepas
from eepas_core.models.simulated.aftershocks import eepas_aftershocks, etas_aftershocks
from eepas_core.models.simulated.world import MAGNITUDE, TIME, World
from eepas_core.periods import DAYS_PER_YEAR, days_between
from eepas_core.region.setup import build_regions
from eepas_core.study.scope import MagnitudeRange
from eepas_core.study.simulation import Simulation
from eepas_core.study.study import Study

_DELAY_DAYS = 50
_KM2_PER_FAULT = 25_000
_FAULT_LENGTH_KM, _FAULT_WIDTH_KM = 200.0, 15.0
_SCATTERED = 0.15  # the share of the background that is off the faults
_PPE_DISTANCE_KM = 25.0
_PPE_REACH_KM = 400.0
_MAGNITUDE_STEPS = 300


def simulate(study: Study) -> pd.DataFrame:
    """The catalog that `catalog.simulate` describes, in S."""
    settings, start = study.catalog.simulate, study.periods.start
    assert settings and settings.end
    magnitudes = study.magnitudes.part(MagnitudeRange)
    built, _ = build_regions(study.regions)
    built.check_one_map("`catalog.simulate`", "Choose a smaller region, or set `regions.crs`")
    world = World(
        random=np.random.default_rng(settings.seed),
        area=built.neighborhood.in_km,
        duration=days_between(start, settings.end),
        limits=Thresholds(**magnitudes.model_dump(), b_value=settings.b_value, delay=_DELAY_DAYS),
    )
    t, m, x, y = _Simulator(world, settings).run(
        warm_up=days_between(start, study.periods.learning[0])
    )
    longitude, latitude = built.projection.to_degrees(x, y)
    catalog = pd.DataFrame(
        {
            "time": np.datetime64(start, "us") + (t * 86_400e6).astype("timedelta64[us]"),
            "longitude": longitude.round(5),
            "latitude": latitude.round(5),
            "depth": world.random.uniform(2, 20, len(t)).round(1),
            "magnitude": m.round(3),
        }
    )
    catalog.attrs = {"simulated": True, "truth": settings.model_dump()}
    return catalog


@dataclass(frozen=True)
class _Simulator:
    world: World
    settings: Simulation

    @property
    def parameters(self) -> eepas.EepasParameters:
        return eepas.EepasParameters(**self.settings.parameters)

    def run(self, warm_up: float) -> Floats:
        independent = self._background(warm_up)
        aftershocks = self._aftershocks(independent)
        catalog = [independent, aftershocks]
        # E(w) scales the precursor term up to the rate of all earthquakes. ETAS's aftershocks
        # supply their own share of the targets, so with them it is left as it is.
        mean_weight = independent.shape[1] / (independent.shape[1] + aftershocks.shape[1] + 1e-9)
        if self.settings.aftershocks == "etas":
            mean_weight = 1.0
        while independent.shape[1]:
            sources = np.hstack([independent, aftershocks])
            independent = np.hstack(
                [self._from_precursors(independent, mean_weight), self._from_ppe(sources)]
            )
            aftershocks = self._aftershocks(independent)
            catalog += [independent, aftershocks]
        events = np.hstack(catalog)
        return events[:, np.argsort(events[TIME])]

    def _background(self, warm_up: float) -> Floats:
        """Its only targets are those of the warm-up whose precursors would precede the catalog."""
        world, p = self.world, self.parameters
        random, limits = world.random, world.limits
        west, south, east, north = world.area.bounds
        box_area = (east - west) * (north - south)
        in_area = self.settings.events_per_year * world.duration / DAYS_PER_YEAR
        count = random.poisson(in_area * box_area / world.area.area)

        faults = math.ceil(box_area / _KM2_PER_FAULT)
        centres = random.uniform([west, south], [east, north], (faults, 2))
        strikes = random.uniform(0, math.pi, faults)
        fault = random.integers(faults, size=count)
        along = _FAULT_LENGTH_KM * random.uniform(-0.5, 0.5, (count, 1))
        places = centres[fault] + along * np.c_[np.cos(strikes), np.sin(strikes)][fault]
        places += random.normal(0, _FAULT_WIDTH_KM, (count, 2))
        scattered = random.random(count) < _SCATTERED
        places[scattered] = random.uniform([west, south], [east, north], (scattered.sum(), 2))

        t = random.uniform(0, world.duration, count)
        m = world.magnitudes(limits.m0, limits.m_max, count)
        precursor_time = 10 ** random.normal(p.a_T + p.b_T * (m - p.a_M) / p.b_M, p.sigma_T)
        kept = (m < limits.m_target) | (t < np.minimum(precursor_time, warm_up))
        return world.observed(t[kept], m[kept], *places[kept].T)

    def _aftershocks(self, parents: Floats) -> Floats:
        """Of every generation."""
        generations = [np.empty((4, 0))]
        while parents.shape[1]:
            if self.settings.aftershocks == "etas":
                parents = etas_aftershocks(self.world, parents)
            else:
                parents = eepas_aftershocks(self.world, parents, self.settings.kappa)
            generations.append(parents)
        return np.hstack(generations)

    def _from_precursors(self, precursors: Floats, mean_weight: float) -> Floats:
        """Targets from the precursor term."""
        world, p = self.world, self.parameters
        random, limits = world.random, world.limits
        (scaling,) = eepas.Variant().scalings(p, limits.beta)
        edges, width = np.linspace(
            limits.m_target, limits.m_max, _MAGNITUDE_STEPS + 1, retstep=True
        )
        middles = edges[:-1] + width / 2
        magnitudes, group = np.unique(precursors[MAGNITUDE].round(3), return_inverse=True)
        density = kernels.magnitude_densities(
            middles, eepas.log_delta(middles, p, limits), magnitudes, scaling
        )
        cumulative = np.cumsum(density, axis=0) * width
        expected = (1 - p.mu) / mean_weight * cumulative[-1, group]
        t, m, x, y, parent_group = world.once_per_child(np.vstack([precursors, group]), expected)

        of_parent = cumulative[:, parent_group.astype(int)]
        step = (of_parent < random.random(len(t)) * of_parent[-1]).sum(axis=0)
        sizes = edges[step] + width * random.random(len(t))
        lag = 10 ** random.normal(p.a_T + p.b_T * m, p.sigma_T)
        sigma = np.exp(kernels.log_widths(m.copy(), scaling))
        east, north = random.normal(size=(2, len(t))) * sigma
        times = np.where(lag > limits.delay, t + lag, np.inf)
        return world.observed(times, sizes, x + east, y + north)

    def _from_ppe(self, events: Floats) -> Floats:
        """Targets from μ λ₀, with a such that PPE alone would keep the rate steady."""
        world = self.world
        random, limits = world.random, world.limits
        acts = events[TIME] + limits.delay < world.duration
        sources = events[:, (events[MAGNITUDE] >= limits.m_target) & acts]
        log_span = np.log(world.duration / (sources[TIME] + limits.delay))
        excess = sources[MAGNITUDE] - limits.m_target
        expected = self.parameters.mu * limits.beta * excess * log_span
        t, _, x, y, log_span = world.once_per_child(np.vstack([sources, log_span]), expected)

        reach = math.log1p((_PPE_REACH_KM / _PPE_DISTANCE_KM) ** 2)
        distance = _PPE_DISTANCE_KM * np.sqrt(np.expm1(reach * random.random(len(t))))
        azimuth = random.uniform(0, 2 * math.pi, len(t))
        return world.observed(
            (t + limits.delay) * np.exp(log_span * random.random(len(t))),
            world.magnitudes(limits.m_target, limits.m_max, len(t)),
            x + distance * np.cos(azimuth),
            y + distance * np.sin(azimuth),
        )
