"""The known events as kernels in space, each with the descendants that it stands for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.etas import look_up_ages
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import Thresholds
from eepas_core.models.etas.cascade import Cascade, Yield
from eepas_core.models.etas.gaps import GapPrior
from eepas_core.models.etas.parameters import EtasParameters, Triggering
from eepas_core.models.etas.parents import PastEvents
from eepas_core.models.etas.sequences import Sequences
from eepas_core.models.etas.unlisted import Unlisted
from eepas_core.models.smoothing.anisotropy import tempered
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.spatial.kernel_sum import Sources

DIRECT, LATER = 0, 1


@dataclass(frozen=True, eq=False)
class ParentKernels:
    """Each event has a kernel, and each large shock has more along its rupture.

    Every kernel is used twice: for the direct aftershocks, and wider for the later generations.
    """

    parameters: EtasParameters
    smoothed: SmoothedMap
    limits: Thresholds
    gaps: GapPrior | None

    @property
    def data(self) -> Dataset:
        """The precursors, and the events beyond the study's limits that trigger within them."""
        return self.smoothed.data.with_triggers

    def background_days(self, windows: Floats) -> Floats:
        """Times μ, this is the background in each window with all that it triggers there."""
        return np.array([self._background_days(*span) for span in self._spans(windows)])

    def cut_offs(self, windows: Floats) -> Floats:
        """The time up to which each window knows the catalog."""
        return np.array([self._cut_off(start) for start in windows[0]])

    def _cut_off(self, start: float) -> float:
        """A silence after the catalog's last event is no evidence that a sequence is weak."""
        data = self.data
        seen, reported = data.seen_until(start), max(data.events.t[-1] + 1e-8, data.settled_until)
        if self.gaps and seen > reported and self._rests_on_silence(reported, seen):
            return reported
        return seen

    @cached_property
    def _rests_on_silence(self) -> Callable[[float, float], bool]:
        return cache(self.sequences.rests_on_silence)

    @cached_property
    def unlisted(self) -> Unlisted:
        return Unlisted(self.sequences, self.parameters, self._cascade, self.gaps)

    @cached_property
    def past(self) -> PastEvents:
        smoothed = self.smoothed
        if self.data is not smoothed.data:
            smoothed = replace(smoothed, data=self.data)
        return PastEvents(smoothed, self.limits, self.parameters.large_shocks.from_magnitude)

    @cached_property
    def listing_rows(self) -> Integers:
        """Each event's row in the `listing` of the study's dataset."""
        return self.data.rows_in(self.smoothed.data)

    @cached_property
    def sequences(self) -> Sequences:
        return Sequences(self.past, self.parameters, self.parameters.large_shocks)

    @cached_property
    def productivity(self) -> Floats:
        """Of each event, under the ordinary law."""
        return self.past.productivity(self.parameters)

    @cached_property
    def kernels(self) -> Sources:
        """Of the direct aftershocks: one for each event, and then those along the ruptures."""
        p, events = self.parameters, self.data.events
        own = Sources(
            events.x, events.y, p.width(events.m), tempered(self.past.shapes, p.anisotropy)
        )
        return Sources.joined([own, self.sequences.rupture.sources])

    @cached_property
    def parent_rows(self) -> Integers:
        """The event that each of `kernels` belongs to."""
        rows, sequences = np.arange(len(self.data.events)), self.sequences
        return np.append(rows, sequences.rows[sequences.rupture.shock])

    def strength_in(self, windows: Floats, memory_days: float | None = None) -> Floats:
        """The descendants that each of `sources` stands for, as [source, window].

        With `memory_days`, a parent counts (1 − age/memory)², and later not at all.
        """
        events, sequences, count = self.data.events, self.sequences, windows.shape[1]
        strength, memory = np.zeros((len(self.sources.x), count)), memory_days or np.inf
        own, on_ruptures = np.split(strength, [2 * len(events)])
        self._fill(own, self.parameters, events.t, self.productivity, windows, memory)

        cut_offs, of_shocks = self.cut_offs(windows), np.zeros((len(sequences.rows), 2, count))
        shocks, k = sequences.shocks, sequences.productivity
        self._fill(of_shocks.reshape(-1, count), sequences.law, shocks.t, k, windows, np.inf)
        for window, span in enumerate(self._spans(windows) if self.gaps else []):
            yields = self._yields(self.parameters, *span)
            of_shocks[..., window] += self.unlisted.descendants(cut_offs[window], yields)
        fading = np.maximum(1 - (cut_offs - shocks.t[:, None]) / memory, 0) ** 2
        of_shocks *= (fading * self.unlisted.posterior(cut_offs)[0])[:, None]

        shock = sequences.rupture.shock
        acting = slice(*np.searchsorted(shock, _acting(shocks.t, cut_offs, memory)))
        np.multiply(
            of_shocks.take(shock[acting], axis=0),
            sequences.rupture_shares(cut_offs)[acting, None],
            out=on_ruptures.reshape(-1, 2, count)[acting],
        )
        return strength

    def _fill(
        self, out: Floats, law: Triggering, t: Floats, k: Floats, windows: Floats, memory: float
    ) -> None:
        yields = [self._yields(law, *span) for span in self._spans(windows)]
        cut_offs = self.cut_offs(windows)
        first, last = _acting(t, cut_offs, memory)
        in_parallel(
            look_up_ages,
            last - first,
            t=t[first:],
            k=k[first:],
            cut_offs=cut_offs,
            memory=float(memory),
            tables=np.array([[each.direct, each.later] for each in yields]),
            out=out[2 * first :],
            grain=4096,
        )

    def _spans(self, windows: Floats) -> list[list[float]]:
        """For each window, the days before it that the catalog has not seen, and its length."""
        spans = np.c_[windows[0] - self.cut_offs(windows), windows[1] - windows[0]]
        return spans.round(9).tolist()

    @cached_property
    def _cascade(self) -> Cascade:
        return Cascade(self.parameters)

    @cached_property
    def _yields(self) -> Callable[[Triggering, float, float], Yield]:
        return cache(self._cascade.yields)

    @cached_property
    def _background_days(self) -> Callable[[float, float], float]:
        return cache(self._cascade.background_days)

    @cached_property
    def mass_in_region(self) -> Floats:
        return self.sources.mass_in(self.data.outline)

    @cached_property
    def sources(self) -> Sources:
        """Each kernel twice. Ruptures hold sequences together, so it is widened only once."""
        p, kernels = self.parameters, self.kernels
        widths = (kernels.d[:, None] + [0, p.typical_width]).ravel()
        return replace(kernels[np.arange(len(kernels.d)).repeat(2)], d=widths)


def _acting(t: Floats, cut_offs: Floats, memory: float) -> list[int]:
    """The first of the events that some window remembers, and the first that none has seen."""
    return np.searchsorted(t, [cut_offs.min() - memory, cut_offs.max()]).tolist()
