"""The main plot, put together from a scenario and its results."""

from collections.abc import Iterator, Sequence

import numpy as np

from solver_core import Spectrum

from ..results.analysis import Results
from ..results.axes import Axes, Window
from ..results.clusters import Clusters
from ..results.comparison import Comparison
from ..results.detection import Verdict
from ..results.film import Film
from ..results.pinned import PinnedCurve, shown_pinned
from ..results.playback import Playback
from ..results.probe import Probe
from ..results.sample import MonteCarlo
from ..results.spectrum import Solve, Solved, populations_of
from ..results.spike import Outliers, SpikeCurves
from ..scenario.settings import Scenario
from ..scenario.solver import METHODS
from . import density
from .marks import FADED, Mark, Picture

#: What the main plot shows, or takes its limits from.
ANALYSES = (
    Solve,
    Playback,
    MonteCarlo,
    Verdict,
    PinnedCurve,
    Comparison,
    Probe,
    Outliers,
    SpikeCurves,
    Clusters,
)


class MainPlot:
    """`results` must hold a spectrum. Any of them may belong to an earlier scenario."""

    def __init__(self, scenario: Scenario, results: Results, tabs: Sequence[str]) -> None:
        """The open `tabs` add their marks."""
        self._scenario, self._results, self._parts = scenario, results, scenario.view.parts(tabs)
        self.solved: Solved = results[Solve]
        self.populations = populations_of(scenario, self.solved)
        self._seen = Verdict(scenario, results).latest
        self._pinned = shown_pinned(scenario, results)
        self.compared = Comparison(scenario, results).latest
        self._outliers = Outliers(scenario, results).latest if "spike" in self._parts else None
        self._clusters = Clusters(scenario, results).latest if "clusters" in self._parts else None

    def fitted(self, axes: Axes) -> Window:
        """During Play the limits hold a few of its spectra, and so stay still."""
        frames = Playback(self._scenario, self._results).latest
        spectra = [*(frames.spectra if frames else [self.solved.spectrum]), self._pinned]
        shown = [float(self._seen.values.max())] if self._seen else []
        if outliers := self._outliers:
            shown.append(outliers.top[0])
            # The outlier at the slider's end keeps the axis still during a drag.
            curves = self._results.get(SpikeCurves)
            if curves and curves.solved.scenario.is_like(outliers.solved.scenario):
                shown.append(curves.curve[-1, 1])
        if self._clusters:
            # In steps, so that the axis stays still while an outlier moves along it.
            edge, top = self.solved.spectrum.support[-1, 1], self._clusters.found.x.max(initial=0)
            shown.append(edge * 2 ** max(np.ceil(np.log2(max(top, edge) / edge)), 1))
        return axes.window([esd for esd in spectra if esd], shown)

    def picture(self, window: Window, name: str = "Limit") -> Picture:
        return Picture("density", window.x_axis, window.y_axis, list(self._marks(window, name)))

    def strip(self, window: Window) -> Picture | None:
        compared, alpha = self.compared, self._comparison_alpha
        return density.difference(window, compared, alpha) if compared else None

    @property
    def _comparison_alpha(self) -> float:
        return 1 if self.compared and self.compared.solved is self.solved else FADED

    def _marks(self, window: Window, name: str) -> Iterator[Mark]:
        scenario, solved, esd = self._scenario, self.solved, self.solved.spectrum
        is_filled, shares = scenario.is_filled and not window.axes.cdf, []
        yield from density.bulks(window, solved.bulks)
        if is_filled:
            shares = [(p.name, solved.shares[:, k]) for k, p in enumerate(self.populations)]
            yield from density.parts(window, esd, solved.shares, self.populations)
        if scenario.simulation.draws:
            sample = MonteCarlo(scenario, self._results).latest
            is_stale = sample and sample.solved.scenario.model != scenario.model
            yield from density.simulated(window, sample, FADED if is_stale else 1, is_filled)
        if self._seen:
            yield from density.observed(window, self._seen)
        if self._pinned:
            yield density.pinned(window, self._pinned)
        yield density.curve(window, esd, METHODS[solved.method] if self.compared else name, shares)
        if scenario.view.grid:
            yield density.grid(window, esd)
        yield from density.true_eigenvalues(window, solved.mixture, self.populations)
        if self.compared:
            yield from density.comparison(window, self.compared, self._comparison_alpha)
        probed = self._results.get(Probe) if "solver" in self._parts else None
        probe = scenario.view.probe or (probed and probed.x)
        yield density.probe(window, [probe] if probe else [])
        signal = self._outliers or (self._clusters.found if self._clusters else None)
        if signal:
            yield from density.outliers(window, signal.x)
        yield from density.atom(window, esd)
        far = [
            *(signal.x if signal else ()),
            *(self._seen.outstanding if self._seen else ()),
        ]
        yield from density.out_of_sight(window, esd, far)


def spectrum_marks(window: Window, esd: Spectrum) -> list[Mark]:
    """The limit alone."""
    return [
        *density.bulks(window, esd),
        density.curve(window, esd, "Limit"),
        *density.atom(window, esd),
    ]


def backdrop(film: Film) -> list[Mark]:
    """What stays while a film runs: the user's eigenvalues, and the pinned curve."""
    marks = list(density.observed(film.window, film.seen)) if film.seen else []
    return [*marks, density.pinned(film.window, film.pinned)] if film.pinned else marks
