"""Follow each gap of the support through a sweep, to where it opens and closes.

A gap keeps its count: the share of the eigenvalues of Σ c_k Λ_k above it, and which d_k are
negative. That is its name from one spectrum to the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..checks import Array, Progress
from ..compute.backend import CPU
from ..compute.progress import Reporter
from ..compute.threads import serial_blas
from ..edge_newton.curve import BulkCurve
from ..edge_newton.edges import find_edges
from ..edge_newton.settings import EdgeNewton
from ..edge_newton.table import BULK, LOWER, UPPER
from ..equations import Equations
from ..equations.coupling import Coupling
from ..model.mixture import Mixture, independent_problems
from ..spectra.solve import solve_together
from ..spectra.spectrum import Spectrum

#: Edges are exact at any tolerance, and the search of dips finds the narrow gaps.
SURVEY = EdgeNewton(tolerance=1e-4)
#: Each step covers most of the way left to the tip, so ten or so are usual.
MAX_STEPS = 80
#: The tip is extrapolated from this relative distance; the error is about 100 times its square.
LAST_DISTANCE = 1e-5
#: A tenth of the accuracy that is promised for a tip.
BISECTED = 1e-7


@dataclass(frozen=True)
class Gap:
    """One gap along a sweep, with a row for each place at which its edges are known.

    `edges` is n×2. If the gap `opens` within the sweep, its first row is the tip where the two
    edges meet; if it `closes`, its last row is.
    """

    gammas: Array
    weights: Array
    edges: Array
    opens: bool
    closes: bool


class _Section(NamedTuple):
    """A gap in one mixture. `e` holds its edges' solutions if one system has them both."""

    mixture: Mixture
    edges: Array
    e: Array | None = None


def follow_gaps(spectra: Sequence[Spectrum], *, progress: Progress | None = None) -> list[Gap]:
    """The gaps of an Edge-Newton `sweep`, each with its tips found to 1e-6 relative.

    A gap that opens and closes again between two neighbouring spectra is not seen.

    Returns
    -------
    list of Gap
        Each has `gammas` (n), `weights` (n×K) and `edges` (n×2), and says whether it `opens` at
        its first row and `closes` at its last.

    Examples
    --------
    >>> (gap,) = follow_gaps(sweep(Mixture([[1, 8]], gamma=1), [0.5, 0.7, 0.9]))
    >>> gap.closes, round(float(gap.gammas[-1]), 5)
    (True, 0.784)
    """
    rows = [sections(spectrum) for spectrum in spectra]
    reporter = Reporter(progress)
    total = sum(len(a.keys() ^ b.keys()) for a, b in pairwise(rows))
    gaps, done = [], 0

    def walk(name: object, row: int, direction: int) -> tuple[list[_Section], bool]:
        """The sections beyond `row`, and whether they end in a tip."""
        nonlocal done
        passed: list[_Section] = []
        while 0 <= (ahead := row + direction) < len(rows):
            if name not in rows[ahead]:
                section, done = rows[row][name], done + 1
                path = _Path(
                    section.mixture, spectra[ahead].mixture, reporter.part(done - 1, total)
                )
                with serial_blas(), np.errstate(all="ignore"):
                    *between, last = path.follow(section) or path.bisect(section, name)
                passed += between
                if last.e is None:
                    return [*passed, last], True
                rows[ahead][name] = last  # it is there after all, too narrow for a rough solve
            passed.append(rows[ahead][name])
            row = ahead
        return passed, False

    for first, row in enumerate(rows):
        for name in row:
            if first and name in rows[first - 1]:
                continue
            (before, opens), (after, closes) = walk(name, first, -1), walk(name, first, 1)
            whole = [*reversed(before), row[name], *after]
            columns = zip(
                *((s.mixture.gamma, s.mixture.weights, s.edges) for s in whole), strict=True
            )
            gammas, weights, edges = map(np.array, columns)
            gaps.append(Gap(gammas, weights, edges, opens, closes))
    return gaps


def sections(spectrum: Spectrum) -> dict[object, _Section]:
    """A spectrum's gaps by name."""
    if not isinstance(spectrum, Spectrum) or not isinstance(spectrum._curves[0], BulkCurve):
        raise ValueError(
            "spectra must come from Edge-Newton, which knows the edges; use EdgeNewton"
        )
    mixture = spectrum.mixture
    problems = independent_problems(mixture)
    tables = [c.table[c.table.kind != BULK] for c in spectrum._curves if isinstance(c, BulkCurve)]
    found: dict[object, _Section] = {}
    for edges in np.column_stack([spectrum.support[:-1, 1], spectrum.support[1:, 0]]):
        negative, above, e = [], 0.0, None
        for problem, table in zip(problems, tables, strict=True):
            row = max(int(np.searchsorted(table.x, edges[0], side="right")) - 1, 0)
            if len(table):
                (passed,) = Coupling([problem]).passed(np.zeros(1, int), table.e[[row]].real)
                negative += problem.block.members[passed > 0].tolist()
                above += table.mass_above[row] - passed.sum()
            if len(problems) == 1:
                e = table.e[row : row + 2].real
        # The offset keeps shares such as 1/1024 away from where rounding could go either way.
        found[round(above + 1.2345e-13, 12), *negative] = _Section(mixture, edges, e)
    return found


class _Path:
    """The way from a mixture that has a gap (t = 0) to one that lacks it (t = 1)."""

    def __init__(self, start: Mixture, end: Mixture, reporter: Reporter) -> None:
        self._start, self._end, self._reporter = start, end, reporter
        self._length = (
            abs(np.log(end.gamma / start.gamma)) + np.abs(end.weights - start.weights).max()
        )

    def at(self, t: float) -> Mixture:
        start, end = self._start, self._end
        low, high = sorted((start.gamma, end.gamma))
        gamma = np.clip(start.gamma * (end.gamma / start.gamma) ** t, low, high)
        return start.replace(gamma=gamma, weights=start.weights + t * (end.weights - start.weights))

    def follow(self, section: _Section) -> list[_Section] | None:
        """Move the two edges along. Near the cusp the width to the power 2/3 is linear in t.

        The last section is the tip, which has no `e`, or the gap at t = 1 if it is still open.
        """
        if section.e is None:
            return None
        known, step, tip = [(0.0, section)], 0.05, np.inf
        for _ in range(MAX_STEPS):
            if step * self._length < 1e-10:
                break
            t = min(known[-1][0] + step, 1)
            moved = self._edges(t, *_predicted(known, t, tip))
            if moved is None:
                step /= 3
                continue
            known.append((t, moved))
            if t == 1:
                return [k for _, k in known[1:]]
            (earlier, wide), (_, narrow) = ((s, np.ptp(k.edges) ** (2 / 3)) for s, k in known[-2:])
            left = narrow * (t - earlier) / (wide - narrow) if narrow < wide else np.inf
            tip = t + left
            if (
                left * self._length < LAST_DISTANCE
                and (t - earlier) * self._length < 100 * LAST_DISTANCE
            ):
                place = _predicted(known, tip, tip)[0].mean()
                return [
                    *(k for _, k in known[1:]),
                    _Section(self.at(min(tip, 1)), np.full(2, place)),
                ]
            step = min(0.85 * left, 3 * step)
        return None

    def bisect(self, section: _Section, name: object) -> list[_Section]:
        """Solve whole spectra. This also serves where orthogonal groups' edges cross."""
        low, high, path, start = 0.0, 1.0, [section], None
        while (high - low) * self._length > BISECTED:
            t = (low + high) / 2
            (start,) = solve_together([self.at(t)], SURVEY, CPU, self._reporter, start)
            found = sections(start).get(name)
            low, high = (t, high) if found else (low, t)
            path += [found] if found else []
        return [*path[1:], _Section(self.at((low + high) / 2), np.full(2, path[-1].edges.mean()))]

    def _edges(self, t: float, x: Array, e: Array) -> _Section | None:
        self._reporter()
        mixture = self.at(t)
        problems = independent_problems(mixture)
        if len(problems) > 1 or len(problems[0].weights) != e.shape[1]:
            return None
        equations, owner = Equations(problems, CPU), np.zeros(2, int)
        expected = equations.count(owner, x, e).mass_above
        edges, found = find_edges(equations, owner, x, e, np.outer(x, [0.5, 2]), 1e-10)
        same = found.all() and np.allclose(edges.mass_above, expected[0], 1e-12, 0)
        if same and edges.kind.tolist() == [UPPER, LOWER] and edges.x[0] < edges.x[1]:
            return _Section(mixture, edges.x, edges.e.real)
        return None


def _predicted(known: list[tuple[float, _Section]], t: float, tip: float) -> tuple[Array, Array]:
    """The middle moves on in a line. The edges close in as the powers 3/2 in x and 1/2 in e."""
    (earlier, first), (latest, last) = (
        known[-2] if len(known) > 1 else (-1.0, known[0][1]),
        known[-1],
    )
    ahead = (t - latest) / (latest - earlier)
    remaining = 1 - (t - latest) / (tip - latest) if tip > latest else 0.0

    def moved(old: Any, new: Any, power: float) -> Array:
        middle = new.mean(axis=0)
        return (
            middle
            + ahead * (middle - old.mean(axis=0))
            + (new - middle) * max(remaining, 0) ** power
        )

    return moved(first.edges, last.edges, 1.5), moved(first.e, last.e, 0.5)
