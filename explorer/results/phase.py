"""The support along the swept parameter, filled in from coarse to fine."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from solver_core import EdgeNewton, Spectrum, follow_gaps, solve_many

from ..scenario.matrix import Array
from ..scenario.parameters import Parameter
from .analysis import Progress
from .family import ModelFamily, OverFamily

#: Sixteen rows a decade on the range of γ.
ROWS = 49
#: The stride between the rows that each pass solves.
PASSES = (12, 4, 2, 1)
#: That of `critical_values`. A rougher solve overlooks narrow gaps.
ROUGH = EdgeNewton(tolerance=1e-3)


@dataclass(frozen=True, eq=False)
class Sweep:
    """Until it is `complete`, it has no `gaps` and its `critical` values are None."""

    parameter: Parameter
    values: Array
    spectra: list[Spectrum]
    gaps: list[Any]  # from `follow_gaps`
    complete: bool = False

    @property
    def critical(self) -> tuple[float, ...] | None:
        """Each only once, although two gaps may close together."""
        values = self.cusps()[:, 1]
        is_new = np.diff(values, prepend=-np.inf) > 1e-7 * np.abs(values)
        return tuple(values[is_new].tolist()) if self.complete else None

    def cusps(self) -> Array:
        """Rows (x, swept value), in rising order of the value."""
        tips = [
            (gap.edges[end, 0], gap.values[end])
            for gap in self.gaps
            for end, is_tip in ((0, gap.opens), (-1, gap.closes))
            if is_tip
        ]
        return np.reshape(sorted(tips, key=lambda tip: tip[1]), (-1, 2))


@dataclass(frozen=True, eq=False, kw_only=True)
class Phase(Sweep):
    family: ModelFamily


def sweep_of(spectra: Sequence[Spectrum]) -> Sweep:
    """A sweep along γ or one weight, in any order. Other spectra are shown in the order given."""
    gammas = np.array([esd.mixture.gamma for esd in spectra])
    label, values, k = "Aspect ratio γ", gammas, None
    if not np.ptp(gammas) and len({len(esd.mixture.weights) for esd in spectra}) == 1:
        weights = np.array([esd.mixture.weights for esd in spectra])
        # Of two populations, the swept one is taken to be the one that rises.
        k = int(np.argmax(np.ptp(weights, axis=0) + 1e-9 * (weights[-1] > weights[0])))
        label, values = f"Weight of population {k + 1}", weights[:, k]
    values, first = np.unique(values, return_index=True)
    rising = [spectra[k] for k in first]
    try:
        gaps = follow_gaps(rising) if len(values) > 1 else None
    except ValueError:  # they are no sweep, or their edges are not known
        gaps = None
    if len(values) < len(spectra) and gaps is None:
        label, values, rising = "Place in the list", np.arange(len(spectra)), list(spectra)
    swept = Parameter("", label, (), (float(values[0]), float(values[-1])), values[0])
    along = [replace(g, values=g.gammas if k is None else g.weights[:, k]) for g in gaps or []]
    return Sweep(swept, values, rising, along, gaps is not None)


class PhaseDiagram(OverFamily[Phase]):
    def compute(self, progress: Progress) -> Iterator[Phase]:
        family, device = self.family, self.scenario.solver.device
        mixture = partial(family.mixture, self.scenario)
        (parameter,) = family.parameters
        even = parameter.spread(ROWS)
        solved: dict[float, Spectrum] = {}

        def add(values: Array, before: float, after: float) -> None:
            """Solve the new ones as a batch, while progress goes from `before` to `after`."""
            new = [value for value in values if value not in solved]
            spectra = solve_many(
                list(map(mixture, new)),
                ROUGH,
                device=device,
                progress=lambda done: progress(before + (after - before) * done),
            )
            solved.update(zip(new, spectra, strict=True))

        def rows() -> tuple[Array, list[Spectrum]]:
            values = sorted(value for value, esd in solved.items() if len(esd.support))
            return np.array(values), [solved[value] for value in values]

        for stride in PASSES:
            add(even[::stride], 0.7 * len(solved) / ROWS, 0.7 * len(even[::stride]) / ROWS)
            if stride != PASSES[-2]:
                yield Phase(parameter, *rows(), [], family=family)
        values, spectra = rows()
        gaps = follow_gaps(
            spectra,
            family=mixture,
            values=values,
            log=parameter.log,
            progress=lambda done: progress(0.7 + 0.3 * done),
        )
        # Without a row between two critical values, a short-lived bulk would not be shaded.
        ends = np.array(Sweep(parameter, values, spectra, gaps, complete=True).critical)
        add(((ends[1:] + ends[:-1]) / 2)[np.diff(np.searchsorted(even, ends)) == 0], 1, 1)
        yield Phase(parameter, *rows(), gaps, complete=True, family=family)
