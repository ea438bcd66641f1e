"""The principal components of populations with means μ_k. At real x above the top edge, let

    w_k = α_k ⟨1/d_k⟩        ν_k = μ_k − Σ w_j μ_j / Σ w_j if the table is centred, else μ_k
    B_jk = −√(w_j w_k) ν_jᴴ R ν_k

B's eigenvalues κ fall as x rises, and a component is an x at which one of them is 1. With its
eigenvector y, and b = R Σ y_k √w_k ν_k, the scores of new rows along components a and b have

    the centres m_ka = b_aᴴ ν_k        and the covariances ⟨s⟩ V_k,ab, where
    V_j = b_aᴴ Λ_j b_b + Σ_k T_kj(x_a, x_b) γ α_k (⟨s/(d_ka d_kb)⟩ m_ka m̄_kb + ⟨s²/(d_ka d_kb)⟩ V_k)

With the identity for Λ_j, V is the Gram matrix of the sample's eigenvectors, which fixes the scale
of b. The score of one of the table's own rows is that of a new row, divided by d_ka(s).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ..checks import EPS, Array
from ..equations.pairs import RowFactors, Terms
from ..model.means import Means
from ..model.mixture import Mixture, arrays_of, panels_of, whole_problem
from .outliers import of_size
from .parts import stacked

#: A κ this close to 1 has not left the edge, and eigenvalues x this close are equal.
TIE = 1e-9
#: A κ below this share of the largest is rounding, from means that span fewer dimensions.
RANK_TOLERANCE = 1e-13
#: After a relative step this small, Newton's error is at the level of rounding.
LAST_STEP = 1e-8
#: The most Newton steps in one stage of the continuation, and the most stages.
MOST_STEPS, MOST_STAGES = 10, 60


@dataclass(frozen=True)
class PrincipalComponents:
    """`Spectrum.principal_components` describes the fields."""

    x: Array
    centers: Array
    covariances: Array
    new_centers: Array
    new_covariances: Array
    thresholds: Array


class _State(NamedTuple):
    """At n points (x, e). The identity is term K + 1."""

    rows: RowFactors
    terms: Terms
    products: Array  # (n, K + 1, ...) Λ_l R
    kappa: Array  # (n, K) falling
    y: Array  # (n, K, K) a column for each κ
    mix: Array  # (n, K, K) √w_k ν_k = Σ_j mix_kj μ_j
    centring: Array  # (n, K, K) ν_k = Σ_j centring_kj μ_j
    inner: Array  # (n, K, K) μ_jᴴ R μ_k
    solved: Array | None  # (n, M, K) R μ_k, unless the means are generic


class Signal:
    """The equations of the components. `e` (K,) is the solution at the top edge."""

    def __init__(
        self, mixture: Mixture, means: Means, centered: bool, edge: float, e: Array
    ) -> None:
        self._mixture, self._edge, self._e, self._centered = mixture, edge, e, centered
        self._law, self._panels = whole_problem(mixture).rows, panels_of(mixture)
        size, vectors = len(arrays_of(mixture)[0]), means.vectors
        shares = mixture.multiplicities
        self._terms = Terms(stacked(mixture), np.full(size, 1 / size) if shares is None else shares)
        self._terms = self._terms.with_identity()
        # Without this, a large common mean would cancel in B.
        shifted = vectors - centered * vectors[mixture.weights.argmax()]
        self._means = np.where(np.abs(shifted) > 16 * EPS * np.abs(vectors), shifted, 0).T
        self._gram = self._means.conj().T @ self._means if means.is_generic else None
        self._along = self._terms
        if self._panels and not means.is_generic:
            sampled = stacked(of_size(mixture, len(self._means)))
            self._along = Terms(sampled, np.ones(len(self._means))).with_identity()
        kappa = self._state(np.array([edge]), e[None]).kappa[0, : len(e) - centered]
        #: Each κ at the edge. It is proportional to the means' squared length.
        self.strengths = np.where(kappa > RANK_TOLERANCE * kappa.max(initial=0), kappa, 0)

    def components(self) -> PrincipalComponents:
        count, size = int(np.sum(self.strengths > 1 + TIE)), len(self._e)
        thresholds = self.strengths**-0.5
        if not count:
            centres, spreads = np.empty((size, 0)), np.empty((size, 0, 0))
            return PrincipalComponents(np.empty(0), centres, spreads, centres, spreads, thresholds)
        x, e = self._roots(count)
        # Equal eigenvalues take their eigenvectors from one matrix, which keeps them independent.
        cluster = np.cumsum(np.append(0, -np.diff(x) > TIE * x[1:]))
        first = np.searchsorted(cluster, cluster)
        state = self._state(x[first], e[first])
        m, v = self._new_scores(state, np.arange(count))
        # Orthonormal eigenvectors, turned within a cluster so that the centres form a triangle.
        blocks = []
        for members in (np.flatnonzero(cluster == k) for k in range(cluster[-1] + 1)):
            whiten = np.linalg.inv(np.linalg.cholesky(v[-1][np.ix_(members, members)]))
            blocks.append(_triangulating(whiten @ m[:, members].T) @ whiten)
        turn, rows = block_diag(*blocks), state.rows
        m, v = m @ turn.T, turn @ v[:-1] @ turn.conj().T
        centres = m * rows.mean(0).T
        plain, scaled = (np.moveaxis(rows.pair_mean(power, rows.values), 2, 0) for power in (0, 1))
        spreads = scaled * v + plain * _outer(m) - _outer(centres)
        return PrincipalComponents(x, centres, spreads, m, rows.s @ rows.shares * v, thresholds)

    def _state(self, x: Array, e: Array) -> _State:
        weights, size = self._mixture.weights, e.shape[1]
        rows = RowFactors.of(self._mixture.gamma, self._law, e)
        c, w = weights * rows.mean(1), weights * rows.mean(0)
        terms = Terms.of_law(self._panels, c, x).with_identity() if self._panels else self._terms
        resolvents = terms.resolvents(c, x)
        products, solved = terms.products(resolvents), None
        if self._gram is not None:
            inner = terms.traces(products[:, -1:]).real[:, :, None] * self._gram
        else:
            own = resolvents if self._along is terms else self._along.resolvents(c, x)
            solved = own @ self._means if terms.is_dense else own[:, :, None] * self._means
            inner = self._means.conj().T @ solved
        centring = np.eye(size) - self._centered * (w / w.sum(axis=1, keepdims=True))[:, None, :]
        mix = np.sqrt(np.abs(w))[:, :, None] * centring
        kappa, y = np.linalg.eigh(np.nan_to_num(mix @ inner @ mix.mT))
        return _State(rows, terms, products, -kappa, y, mix, centring, inner, solved)

    def _forms(self, state: _State, a: Array, pairs: Array, all_pairs: bool) -> Array:
        """b_aᴴ Λ_l b_b for b = R Σ a_k μ_k: (n, n, K + 1), or only (n, 1, K + 1) for a = b."""
        if state.solved is None:
            overlaps = a.conj() @ self._gram @ a.T
            overlaps = overlaps if all_pairs else overlaps.diagonal()[:, None]
            return np.asarray(overlaps[:, :, None] * pairs[:, :, -1])
        b, values = (state.solved @ a[:, :, None])[:, :, 0], self._along.values
        images = values @ b.T if self._along.is_dense else values[:, :, None] * b.T
        forms = np.moveaxis(b.conj() @ images, 0, 2)
        return forms if all_pairs else forms.diagonal().T[:, None]

    def _new_scores(self, state: _State, index: Array) -> tuple[Array, Array]:
        """m (K, n) and V (K + 1, n, n), for any scale of b."""
        rows, gain = state.rows, self._mixture.gamma * self._mixture.weights
        a = np.einsum("nk,nkj->nj", state.y[np.arange(len(index)), :, index], state.mix)
        m = np.einsum("nj,nji,nki->kn", a.conj(), state.inner, state.centring)
        pairs = state.terms.pair_traces(state.products, state.products)
        traces = pairs[:, :, :-1].mT * gain  # T_kj γ α_k, with a row for each j
        driven = rows.pair_mean(1, rows.values) * np.moveaxis(_outer(m), 0, 2)
        known = self._forms(state, a, pairs, True)[..., None] + traces @ driven[..., None]
        jacobian = traces * rows.pair_mean(2, rows.values)[:, :, None]
        jacobian = np.pad(jacobian, ((0, 0), (0, 0), (0, 0), (0, 1)))
        v = np.linalg.solve(np.eye(len(m) + 1) - jacobian, known)[..., 0]
        return m, np.moveaxis(v, 2, 0)

    def _roots(self, count: int) -> tuple[Array, Array]:
        """Follow each κ down from the edge to 1. A stage that fails is halved, in log κ."""
        x, e = np.full(count, self._edge), np.tile(self._e, (count, 1))
        left = np.log(self.strengths[:count])
        stage = left.copy()
        for _ in range(MOST_STAGES):
            if not (index := np.flatnonzero(left > 0)).size:
                return x, e
            goal = np.maximum(left - stage, 0)[index]
            reached, moved, found = self._newton(x[index], e[index], index, np.exp(goal))
            done = index[found]
            x[done], e[done], left[done] = reached[found], moved[found], goal[found]
            stage[index] *= np.where(found, 2, 0.5)
        raise ValueError("The components were not found; is the spectrum's top edge accurate?")

    def _newton(self, x: Array, e: Array, index: Array, goal: Array) -> tuple[Array, Array, Array]:
        """Solve 1/g = 1/e and 1/κ = 1/goal for 1/e and x, and say where that is the right root.

        Far from the edge these equations are linear, and at the edge they are not singular.
        """
        gamma, weights, n = self._mixture.gamma, self._mixture.weights, np.arange(len(x))
        live = np.flatnonzero(self._e)  # any other population has no rows, or no noise
        system, e = np.empty((len(x), len(live) + 1, len(live) + 1)), e.copy()
        for _ in range(MOST_STEPS):
            state = self._state(x, e)
            rows, kappa, y = state.rows, state.kappa[n, index], state.y[n, :, index]
            pairs = state.terms.pair_traces(state.products[:, None], state.products[:, None])[:, 0]
            forms = self._forms(state, np.einsum("nk,nkj->nj", y, state.mix), pairs, False)[:, 0]
            g, pairs = state.terms.traces(state.products).real[:, live], pairs[:, 0].real
            # The derivatives of log g and of log κ, by log e and by log x.
            c_slope = -(gamma * weights * rows.mean(2, of=2) * e)[:, live]
            w_slope = -(gamma * rows.mean(1, of=2) / rows.mean(0) * e * np.abs(y) ** 2)[:, live]
            jacobian = -pairs[:, live][:, :, live] * c_slope[:, None, :] / g[:, :, None]
            system[:, :-1, :-1] = jacobian - np.eye(len(live)) * (g / e[:, live])[:, None, :]
            system[:, :-1, -1] = pairs[:, live, -1] * x[:, None] / g
            system[:, -1, :-1] = forms[:, live].real * c_slope / kappa[:, None] + w_slope
            system[:, -1, -1] = -forms[:, -1].real * x / kappa
            residual = 1 - np.column_stack([g / e[:, live], kappa / goal])
            step = np.linalg.solve(system, residual[:, :, None])[:, :, 0]
            x, e[:, live] = x * (1 + step[:, -1]), e[:, live] / (1 - step[:, :-1])
            if not (np.abs(step) > LAST_STEP).any():
                break
        radius = np.abs(np.linalg.eigvals(np.nan_to_num(jacobian))).max(axis=1)
        is_right = (radius < 1 + 10 * LAST_STEP) & (x >= self._edge * (1 - TIE))
        return x, e, is_right & (np.abs(step) <= LAST_STEP).all(axis=1)


def _outer(centres: Array) -> Array:
    return np.asarray(centres[:, :, None] * centres[:, None, :].conj())


def _triangulating(centres: Array) -> Array:
    """A unitary U for which the first non-zero entry in each row of U·centres is negative.

    Each row starts further right than the one above it, so U is unique.
    """
    rest, rows = centres, []
    for _ in centres:
        lengths = np.linalg.norm(rest, axis=0)
        k = np.argmax(lengths > 1e-6 * lengths.max())
        rows.append(-rest[:, k].conj() / lengths[k])
        rest = rest - np.outer(rows[-1].conj(), rows[-1] @ rest)
    return np.array(rows)
