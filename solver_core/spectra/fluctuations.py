"""The central limit law of Σ f(λ) over all eigenvalues, for Gaussian cells.

With D(z₁, z₂) = det(I − J(z₁, z₂)), and x₊ and x₋ just above and below the support:

    variance (complex cells) = 1/(2π²) ∬ log |D(x₊, y₊)/D(x₊, y₋)| df(x) df(y)
    mean (real cells)        = M ∫ f dF + 1/(2π) ∫ arg D(x₊, x₊) df(x)

Real cells have twice that variance, and complex cells only the first term of that mean. A bulk
[a, b] is mapped to 0 ≤ θ ≤ π by log x = log a + log(b/a) sin²(θ/2), or by x = b sin²(θ/2) if a = 0.
Within it the kernel's singular part is log |sin((θ + φ)/2)/sin((θ − φ)/2)|, which gives
¼ Σ n a_n² for f = Σ a_n cos nθ. The rest is interpolated on panels, which do not depend on f.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.fft import dct

from ..checks import Array
from ..compute.stacks import determinants
from ..equations.pairs import RowFactors, Terms
from ..equations.solution import Curve
from ..model.blocks import Block, DenseBlock, LawBlock
from ..model.structure import Problem
from .pointwise import solution_at

Function = Callable[[Array], Array]
#: The Gauss nodes in a panel. A smooth bulk then needs only one or two panels.
ORDER = 14
#: Panels are halved until they meet these. That gives ACCURACY for a smooth f on most of the page's
#: presets. For any other, both are multiplied by each of the REFINEMENTS in turn.
KERNEL_TOLERANCE, SHIFT_TOLERANCE, REFINEMENTS = 1e-2, 1e-5, (1, 0.1, 0.01, 1e-4)
#: The kernel at this many nodes takes 200 MB.
MOST_NODES = 5000
#: The kernel may take MOST_PRODUCTS multiplications, a few seconds' work. AFFORDABLE_NODES are
#: allowed whatever they cost.
MOST_PRODUCTS, AFFORDABLE_NODES = 3e10, 420
#: Of the variance, relative; and of the mean, in standard deviations.
ACCURACY = 1e-4
#: The fewest and the most samples of f in a bulk. The most resolve a kink, or √x at a hard edge.
FEWEST_SAMPLES, MOST_SAMPLES = 2**10, 2**16
#: The terms of x = Σ b_n cos nθ. They serve a bulk that spans 30 decades.
SERIES_OF_X = 64
#: Of the arrays for one chunk of nodes, and of the resolvents' products that are kept.
CHUNK_BYTES, KEPT_BYTES = 2**25, 2**29

_NODES, _ = legendre.leggauss(ORDER)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, ORDER - 1))


class Moments(NamedTuple):
    """The mean's shift for real cells, the variance for complex ones, and their relative error."""

    shift: float
    variance: float
    error: float


class Fluctuations:
    """For one group of populations. Orthogonal groups are independent, so their moments add."""

    def __init__(self, problem: Problem, curve: Curve, refinement: float) -> None:
        if (count := len(curve.support)) * ORDER > MOST_NODES:
            raise ValueError(
                f"The spectrum has {count:,} bulks; the limit is {MOST_NODES // ORDER}"
            )
        self._problem, self._curve = problem, curve
        panels = np.column_stack([np.arange(count), np.zeros(count), np.full(count, np.pi)])
        finished: list[tuple[Array, Array, Array]] = []
        room = _most_nodes(problem.block) // ORDER - count  # for further panels
        while len(panels):
            e = solution_at(problem, curve, self._x(*_gauss_nodes(panels)), exact=False).e
            e = e.reshape(len(panels), ORDER, -1)
            own, arg_d, _ = zip(*map(self._kernels, panels[:, None], e), strict=True)
            # `_kernels` makes each row's last Legendre coefficient 0, so take the two before it.
            tails = np.abs(np.array(own) @ _TO_LEGENDRE[-3:-1].T).sum(axis=2).mean(axis=1)
            widths = panels[:, 2] - panels[:, 1]
            is_rough = tails * widths**2 > KERNEL_TOLERANCE * refinement
            is_rough |= _gauss_errors(np.array(arg_d)) * widths > SHIFT_TOLERANCE * refinement
            is_rough &= np.cumsum(is_rough) <= room
            room -= int(is_rough.sum())
            finished.append((panels[~is_rough], e[~is_rough], tails[~is_rough]))
            panels = _halved(panels[is_rough])
        self.can_be_refined = room > 0
        self._panels, e, self._tails = map(np.concatenate, zip(*finished, strict=True))
        self._kernel, self._arg_d, sums = self._kernels(self._panels, e.reshape(-1, e.shape[-1]))
        # At a small γ the kernel is a ridge along its diagonal, too narrow for the panels. The
        # diagonal takes what is missing from each row's known integral (Nyström's subtraction).
        self._dx = self._weights(lambda x: x, FEWEST_SAMPLES)[0]
        bulk, theta = _gauss_nodes(self._panels)
        n = np.arange(SERIES_OF_X)
        series = dct(self._x(np.arange(count)[:, None], np.pi * (n + 0.5) / len(n))) / len(n)
        sums += np.pi * np.sum(series[bulk] * np.sin(theta[:, None] * n), axis=1)
        self._kernel[np.diag_indices(len(theta))] += (sums - self._kernel @ self._dx) / self._dx

    def moments(self, f: Function) -> Moments:
        series = [_singular_part(f, partial(self._x, k)) for k in range(len(self._curve.support))]
        weights = self._weights(f, max(samples for _, _, samples in series))
        if not weights.any():
            return Moments(0, 0, 0)
        shifts = weights @ self._arg_d / (2 * np.pi)
        variances = np.sum(weights @ self._kernel * weights, axis=1) / (2 * np.pi**2)
        variances += sum(part for part, _, _ in series)
        # Where the panels miss the ridge, it matters as far as f′ changes from node to node.
        dx = self._dx.reshape(-1, ORDER)
        bends = np.diff(weights[0].reshape(dx.shape) / dx) * np.minimum(dx[:, 1:], dx[:, :-1])
        missed = self._tails @ np.sum(bends**2, axis=1) / (2 * np.pi**2)
        errors = np.ptp(variances) + missed + sum(tail for _, tail, _ in series)
        variance = abs(variances[0])
        changes = np.abs(weights[0]).reshape(dx.shape).sum(axis=1)
        unresolved = _gauss_errors(self._arg_d.reshape(dx.shape)) @ changes / (2 * np.pi)
        shift_error = np.ptp(shifts) + unresolved
        return Moments(shifts[0], variance, errors / variance + shift_error / variance**0.5)

    def _weights(self, f: Function, samples: int) -> Array:
        """Each node's weight in ∫ df. In a second row, the last two polynomials are left out."""
        steps = np.linspace(0, 1, samples + 1)
        bulk, low, high = self._panels.T[:, :, None]
        theta = np.maximum(low + (high - low) * steps, 1e-12)  # f may jump at a hard edge
        changes = np.diff(f(self._x(bulk.astype(int), theta)))
        modes = changes @ legendre.legvander(steps[1:] + steps[:-1] - 1, ORDER - 1)
        return np.array([modes @ _TO_LEGENDRE, modes[:, :-2] @ _TO_LEGENDRE[:-2]]).reshape(2, -1)

    def _x(self, bulk: Array | int, theta: Array) -> Array:
        low, high = self._curve.support[bulk, 0], self._curve.support[bulk, 1]
        share = np.sin(theta / 2) ** 2
        return np.where(low > 0, low * np.exp(np.log(high / low) * share), high * share)

    def _kernels(self, panels: Array, e: Array) -> tuple[Array, Array, Array]:
        """At the nodes: log |D(x₊, y₊)/D(x₊, y₋)| less its singular part; arg D(x₊, x₊); and the
        whole kernel's integral over y, which is 2π Im Σ_k γ α_k ⟨s²/d_k⟩ τ(Λ_k R Λ_k)."""
        (bulk, theta), problem = _gauss_nodes(panels), self._problem
        x, gain = self._x(bulk, theta), problem.gamma * problem.weights
        rows = RowFactors.of(problem.gamma, problem.rows, e)
        c = problem.weights * rows.mean(1)
        terms = Terms.of_block(problem.block, c, x)
        size = 1 + int(min(CHUNK_BYTES / terms.values.size, CHUNK_BYTES**0.5 * 2 / len(gain)) / 16)
        chunks = [slice(k, k + size) for k in range(0, len(x), size)]

        @lru_cache(KEPT_BYTES // CHUNK_BYTES)
        def products(k: int) -> Array:
            """Λ H and Λ A, where R(x±) = H ± iA. They are real if Λ is."""
            r = terms.resolvents(c[chunks[k]], x[chunks[k]])
            is_complex = np.iscomplexobj(terms.values)
            parts = (
                ((r + r.conj().mT) / 2, (r - r.conj().mT) / 2j) if is_complex else (r.real, r.imag)
            )
            return np.array([terms.products(np.ascontiguousarray(part)) for part in parts])

        kernel, arg_d, sums = np.empty((len(x), len(x))), np.empty(len(x)), np.empty(len(x))
        for j, k in combinations_with_replacement(range(len(chunks)), 2):
            first, second = rows._replace(values=rows.values[chunks[j]]), rows.values[chunks[k]]
            (hh, ha), (ah, aa) = terms.pair_traces(products(j)[:, None], products(k)[None])
            # J(x₊, y₊) and J(x₊, y₋), and then D for each.
            above, below = (
                traces * (gain * first.pair_mean(2, factors))[:, :, None]
                for traces, factors in (
                    (hh - aa + 1j * (ah + ha), second),
                    (hh + aa + 1j * (ah - ha), second.conj()),
                )
            )
            d_above, d_below = (determinants(np.eye(len(gain)) - each) for each in (above, below))
            kernel[chunks[j], chunks[k]] = np.log(np.abs(d_above / d_below))
            kernel[chunks[k], chunks[j]] = kernel[chunks[j], chunks[k]].T
            if j == k:  # J's eigenvalues are inside the unit circle, which fixes the branch
                eigenvalues = np.linalg.eigvals(np.nan_to_num(np.einsum("iijk->ijk", above)))
                arg_d[chunks[j]] = np.angle(1 - eigenvalues).sum(axis=1)
                h, a = np.einsum(
                    "pikk->pik", terms.pair_traces(products(j), terms.values[None])[:, :, 0]
                )
                sums[chunks[j]] = 2 * np.pi * ((h + 1j * a) * first.mean(2)).imag @ gain
        for members in (np.flatnonzero(bulk == k) for k in np.unique(bulk)):
            half = theta[members] / 2
            singular = np.log(np.sin(half + half[:, None]) / np.abs(np.sin(half - half[:, None])))
            kernel[np.ix_(members, members)] -= singular
        # The diagonal is 0/0. It is interpolated, by making the last Legendre coefficient 0.
        np.fill_diagonal(kernel, 0)
        own = np.einsum("aiaj->aij", kernel.reshape(len(panels), ORDER, -1, ORDER))
        np.fill_diagonal(kernel, -own @ _TO_LEGENDRE[-1] / _TO_LEGENDRE[-1])
        return kernel, arg_d, sums


def _most_nodes(block: Block) -> int:
    """A law gets only AFFORDABLE_NODES, since its quadrature rule grows with the nodes."""
    if isinstance(block, LawBlock):
        return AFFORDABLE_NODES
    values = block.matrices if isinstance(block, DenseBlock) else block.values
    for_each_pair = len(values) * values.size
    return int(np.clip((MOST_PRODUCTS / for_each_pair) ** 0.5, AFFORDABLE_NODES, MOST_NODES))


def _gauss_nodes(panels: Array) -> tuple[Array, Array]:
    """The bulk and θ of each node, for panels given as rows (bulk, lowest θ, highest θ)."""
    bulk, low, high = panels.T[:, :, None]
    return bulk.astype(int).repeat(ORDER), (low + (high - low) * (_NODES + 1) / 2).ravel()


def _gauss_errors(values: Array) -> Array:
    """Of each panel's mean. The rule is exact to twice the order, so the last terms are squared."""
    return np.asarray(np.abs(values @ _TO_LEGENDRE[-2:].T).sum(axis=1) ** 2 / ORDER)


def _halved(panels: Array) -> Array:
    halves = panels.repeat(2, axis=0)
    halves[::2, 2] = halves[1::2, 1] = panels[:, 1:].mean(axis=1)
    return halves


def _singular_part(f: Function, x_at: Function) -> tuple[float, float, int]:
    """¼ Σ n a_n², its upper half as the error, and the number of samples that it took."""
    tails, count = [], FEWEST_SAMPLES
    while True:
        x = x_at(np.pi * (np.arange(count) + 0.5) / count)
        values = f(x)
        terms = np.arange(count) * (dct(values - values[0]) / count) ** 2 / 4
        tails.append(terms[count // 2 :].sum())
        if tails[-1] <= ACCURACY / 100 * terms.sum() or count == MOST_SAMPLES:
            break
        count *= 4
    # At a jump a_n falls like 1/n, so each doubling adds as much as the one before.
    if tails[-1] > max(ACCURACY * terms.sum(), tails[0] / 8) and count == MOST_SAMPLES:
        place = x[np.abs(np.diff(values)).argmax()]
        raise ValueError(
            f"f jumps or is unbounded near x = {place:.3g}, inside a bulk, where the sum has no "
            "such law; smooth f there, or move the jump into a gap"
        )
    return float(terms.sum()), float(tails[-1]), count


def checked_function(f: Function, ends: Array) -> Function:
    """`f`, which now refuses values that are complex or not finite. `ends` are tried at once."""

    def checked(x: Array) -> Array:
        values = f(x)
        if np.iscomplexobj(values):
            raise ValueError("f has complex values; give its real or its imaginary part")
        if not (is_finite := np.isfinite(values)).all():
            place, value = x[~is_finite][0], values[~is_finite][0]
            found = "eigenvalues" if place else "its atom or its edge"
            raise ValueError(
                f"f is {value} at x = {place:.6g}, where the spectrum has {found}; give an f that "
                "is finite there"
            )
        return values.astype(float)

    checked(ends)
    return checked
