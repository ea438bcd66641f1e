"""The result of a solve.

The distribution is an atom at 0 plus one curve of density for each system of equations that was
solved. The functions after the class are the internal interface: other modules call them, and use
no private attribute of `Spectrum`.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, ConvergenceWarning, choice, flags, frozen, number, whole_number
from ..compute.devices import on_device
from ..compute.progress import Reporter
from ..compute.threads import serial_blas
from ..edge_newton.curve import BulkCurve
from ..edge_newton.settings import EdgeNewton
from ..equations.solution import Curve, Solution
from ..model.means import Means, checked_means
from ..model.mixture import (
    Mixture,
    arrays_of,
    checked_strengths,
    evaluation_cost,
    independent_problems,
    whole_problem,
)
from ..model.structure import Problem
from .averages import FunctionOfX, integral, vectorised
from .bulks import bulk_table, merged
from .dispatch import run_solver
from .fluctuations import ACCURACY, REFINEMENTS, Fluctuations, checked_function
from .outliers import Outliers, Spiked, checked_direction
from .parts import Parts, null_traces
from .pointwise import PointSolution, solution_at
from .principal import PrincipalComponents, Signal
from .quantiles import invert_cdf
from .stieltjes import stieltjes
from .top_edge import TopEdge

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

#: The most bulks that the repr lists: half a terminal's height.
REPR_ROWS = 12


class Spectrum:
    """The limiting distribution of the eigenvalues of XᴴX/N. `solve` makes it.

    A spectrum pickles, so it can move between processes. Pickles may not load in another release.

    Attributes
    ----------
    mixture : Mixture
        The model that was solved.
    support : ndarray of shape (n, 2)
        The lower and upper edge of each bulk, in rising order.
    masses : ndarray of shape (n,)
        The mass of each bulk.
    atom : float
        The mass at exactly 0.
    converged : bool
        Whether the accuracy was reached.
    message : str
        If it was not: why, and what to change. Otherwise empty.
    mass_error : float
        The difference between the integral of the density and its exact value.
    evaluations : int
        How often the equations were evaluated.
    device : {"cpu", "gpu"}
        Where they were evaluated.

    Examples
    --------
    >>> esd = solve(Mixture([[1]], gamma=4))
    >>> esd.support.round(9), esd.atom
    (array([[1., 9.]]), 0.75)
    >>> esd.cdf([0, 10])
    array([0.75, 1.  ])
    """

    def __init__(
        self, mixture: Mixture, solutions: Sequence[Solution], atom: float, device: str
    ) -> None:
        self.mixture, self.atom, self.device = mixture, atom, device
        self.message = " ".join(dict.fromkeys(s.trouble for s in solutions if s.trouble))
        self.converged = not self.message
        self.mass_error = float(sum(solution.mass_error for solution in solutions))
        self.evaluations = sum(solution.evaluations for solution in solutions)
        self._curves = [solution.curve for solution in solutions]
        self._kernels: dict[float, list[Fluctuations]] = {}
        self.support, self.masses = merged(
            np.concatenate([curve.support for curve in self._curves]),
            np.concatenate([curve.masses for curve in self._curves]),
        )

    @cached_property
    def x(self) -> Array:
        """A rising grid on which `density` plots smoothly."""
        return frozen(np.unique(np.concatenate([curve.grid() for curve in self._curves])))

    @cached_property
    def density(self) -> Array:
        """The density at `x`."""
        return frozen(self.pdf(self.x))

    @property
    def nodes(self) -> Array:
        """The points at which the equations were solved."""
        return np.unique(np.concatenate([curve.nodes for curve in self._curves]))

    @property
    def unconverged(self) -> Array:
        """The nodes at which MIXANDMIX ran out of iterations. Edge-Newton keeps no such node."""
        return np.concatenate([curve.unconverged for curve in self._curves])

    def pdf(self, x: ArrayLike) -> Array:
        """The density f(x), without the atom.

        Parameters
        ----------
        x : array_like
            Real points, of any shape.

        Returns
        -------
        ndarray
            Of the shape of `x`; a scalar for a scalar.
        """
        return _elementwise(self._pdf, x)

    def cdf(self, x: ArrayLike) -> Array:
        """The share F(x) of the eigenvalues up to x, with the atom.

        Parameters
        ----------
        x : array_like
            Real points, of any shape.

        Returns
        -------
        ndarray
            Of the shape of `x`; a scalar for a scalar.
        """
        return _elementwise(self._cdf, x)

    def ppf(self, q: ArrayLike) -> Array:
        """The quantile function: the smallest x with cdf(x) ≥ q.

        Parameters
        ----------
        q : array_like
            Probabilities, of any shape.

        Returns
        -------
        ndarray
            Of the shape of `q`; a scalar for a scalar. NaN where q is outside [0, 1].
        """
        return _elementwise(self._ppf, q)

    def moment(self, k: float) -> float:
        """The moment ∫ xᵏ dF(x), by integration of the density.

        Parameters
        ----------
        k : float
            The order, 0 or more. It need not be whole.

        Returns
        -------
        float
            The mean of xᵏ over all eigenvalues, zeros included.
        """
        k = number("k", k, 0)
        return sum(curve.moment(k) for curve in self._curves) + (self.atom if k == 0 else 0)

    def stieltjes(self, z: ArrayLike) -> Array:
        """The Stieltjes transform m(z) = ∫ dF(x)/(x − z), from the equations.

        Parameters
        ----------
        z : array_like
            Complex points, of any shape. For real z in a bulk, m is the limit from above.

        Returns
        -------
        ndarray
            Complex, of the shape of `z`; a scalar for a scalar.

        Warns
        -----
        ConvergenceWarning
            If the equations could not be solved at some z. The value there is NaN.
        """
        z = np.asarray(z, dtype=complex)
        m = stieltjes(self.mixture, z.ravel(), self.atom, partial(solutions_at, self))
        return m.reshape(z.shape)[()]

    def parts(self, x: ArrayLike) -> Array:
        """Each population's part of the density, α_k ⟨s/|d_k|²⟩ Im(e_k) / (πx).

        Divided by the density, it is the squared norm that the left singular vectors of X at x
        have on that population's rows.

        Parameters
        ----------
        x : array_like
            Real points, of any shape.

        Returns
        -------
        ndarray of shape (..., K)
            Along the last axis it sums to `pdf(x)`.

        Examples
        --------
        >>> esd = solve(Mixture([[1], [100]], weights=[0.9, 0.1], gamma=0.5))
        >>> (esd.parts([1, 50]) / esd.pdf([1, 50])[:, None]).round(1)
        array([[1., 0.], [0., 1.]])
        """
        sigma, _ = self._imaginary_parts(x)
        density = np.expand_dims(self.pdf(x), -1)
        with np.errstate(invalid="ignore"):
            return np.where(sigma == 0, 0, sigma / sigma.sum(axis=-1, keepdims=True) * density)

    def variances(self, x: ArrayLike) -> Array:
        """Each population's true variance uᴴ Λ_k u along the sample eigenvector u at x.

        With one population this is Ledoit and Péché's optimal shrinkage of the eigenvalue x.
        With an atom, the value at x = 0 is the mean over the null space. So the mean over all
        eigenvalues is that of Λ_k's own.

        Parameters
        ----------
        x : array_like
            Real points, of any shape.

        Returns
        -------
        ndarray of shape (..., K)
            NaN outside the bulks and the atom, and on an edge above 0.

        Warns
        -----
        ConvergenceWarning
            If Edge-Newton, run for the atom of a MIXANDMIX spectrum, does not converge.

        Examples
        --------
        >>> solve(Mixture([[3]], gamma=0.5)).variances([1, 5, 99]).round(6)
        array([[ 3.], [ 3.], [nan]])
        """
        sigma, psi = self._imaginary_parts(x)
        total = sigma.sum(axis=-1, keepdims=True)
        variances = psi / np.where(total > 0, total, np.nan)
        if self.atom > 0 and (is_zero := np.asarray(x, dtype=float) == 0).any():
            variances[is_zero] = self._null_variances
        return variances

    def expect(self, f: FunctionOfX | None = None) -> float | complex:
        """The mean ∫ f(x) dF(x) of a function over the eigenvalues, with the atom.

        Parameters
        ----------
        f : callable, default f(x) = x
            A real or complex function of one number. It is faster if it takes arrays.

        Returns
        -------
        float or complex
            Complex if the values of `f` are.

        Examples
        --------
        >>> round(solve(Mixture([[1]], gamma=1)).expect(np.log), 6)  # log-determinant / M
        -1.0
        """
        with np.errstate(all="ignore"):
            function = vectorised((lambda x: x) if f is None else f, self.nodes[:2])
            edges = np.concatenate([curve.support for curve in self._curves])
            total = sum(integral(function, curve, edges) for curve in self._curves)
            if self.atom:
                total += self.atom * function(np.zeros(2))[0]
        return np.asarray(total).item()

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        rng: int | np.random.Generator | None = None,
    ) -> Array:
        """Independent draws from the distribution, zeros included.

        They do not mimic one matrix's eigenvalues, which repel each other. Use `simulate` for that.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default, one draw.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. By default, fresh entropy.

        Returns
        -------
        ndarray
            Of shape `size`; a scalar by default.

        Examples
        --------
        >>> solve(Mixture([[1, 8]], gamma=0.5)).rvs((2, 3), rng=0).shape
        (2, 3)
        """
        return self.ppf(np.random.default_rng(rng).random(size))

    def outliers(self, strength: ArrayLike, direction: ArrayLike | None = None) -> Outliers:
        """The eigenvalues that a spike puts outside the bulks, inner gaps included.

        Parameters
        ----------
        strength : float or array_like of shape (K,)
            The variance ℓ ≥ 0 that the spike adds along `direction`: one for all populations, or
            one for each. It is added after the rows are scaled by their variances.
        direction : array_like of shape (M,), optional
            The spike's direction, which is normalised. By default it is generic: it has the same
            overlap with every eigenvector of the populations.

        Returns
        -------
        Outliers
            The rising eigenvalues `x` (n,), and the squared `overlap` (n,) of each one's
            eigenvector with the direction.

        Warns
        -----
        ConvergenceWarning
            If Edge-Newton, run to find the edges of a MIXANDMIX spectrum, does not converge.

        Examples
        --------
        >>> found = solve(Mixture([[1]], gamma=0.5)).outliers(2)
        >>> found.x.round(9), found.overlap.round(9)
        (array([3.75]), array([0.7]))
        """
        strengths = checked_strengths(self.mixture, "strength", strength)
        vector, exact = checked_direction(self.mixture, direction), self._with_exact_edges
        with serial_blas(), np.errstate(all="ignore"):
            return with_spike(exact, strengths, vector).outliers(exact.support, self.atom)

    @cached_property
    def threshold(self) -> float:
        """The smallest ℓ, equal in all populations, at which a generic spike has a top outlier."""
        exact = self._with_exact_edges
        with serial_blas(), np.errstate(all="ignore"):
            r, L = with_spike(exact).factors(exact.support[-1, 1:])
        return float(-1 / (r * L)[0])

    def principal_components(
        self,
        means: ArrayLike | None = None,
        *,
        gram: ArrayLike | None = None,
        centered: bool = True,
    ) -> PrincipalComponents:
        """What PCA shows if the populations have means. Their lengths stay fixed as M grows.

        A score is a centred row times a unit eigenvector of the table's XᴴX/N.

        Parameters
        ----------
        means : array_like of shape (K, M), optional
            Each population's mean row, real or complex.
        gram : array_like of shape (K, K), optional
            In place of `means`, their inner products μ_jᴴ μ_k. They then point in generic
            directions, which overlap equally with every eigenvector of the covariances.
        centered : bool, default True
            Whether the table's mean row is subtracted.

        Returns
        -------
        PrincipalComponents
            `x` (n,) holds the falling eigenvalues above the top edge. `centers` (K, n) and
            `covariances` (K, n, n) are those of each population's scores in the table itself, and
            `new_centers` and `new_covariances` those of further rows. With equal row variances the
            scores are normal. On each component, the first centre that is not 0 is negative.

            `thresholds` are the rising factors by which the means must be multiplied for each
            component to leave the edge: K − 1 if the table is centred, else K. Some may be inf.

        Warns
        -----
        ConvergenceWarning
            If Edge-Newton, run to find the edges of a MIXANDMIX spectrum, does not converge.

        Examples
        --------
        >>> found = solve(Mixture([[1], [1]], gamma=0.5)).principal_components([[-2], [2]])
        >>> found.x.round(3), found.centers[:, 0].round(3), found.new_centers[:, 0].round(3)
        (array([5.625]), array([-2.088,  2.088]), array([-1.856,  1.856]))
        """
        given = checked_means(self.mixture, means, gram)
        flags(centered=centered)
        with serial_blas(), np.errstate(all="ignore"):
            return signal_of(self, given, centered).components()

    def largest(self, size: int, *, field: str = "real") -> "rv_frozen":
        """The distribution of the largest eigenvalue of a finite matrix.

        Parameters
        ----------
        size : int
            The matrix's number of columns.
        field : {"real", "complex"}, default "real"
            The kind of its entries.

        Returns
        -------
        scipy.stats frozen distribution
            The Tracy-Widom law, shifted to the top edge and scaled.

        Warns
        -----
        FiniteSizeWarning
            If the top bulk holds fewer than 10 of the `size` eigenvalues.
        ConvergenceWarning
            If Edge-Newton, run to find the edges of a MIXANDMIX spectrum, does not converge.

        Examples
        --------
        >>> round(float(solve(Mixture([[1]], gamma=1)).largest(100).ppf(0.95)), 3)
        4.115
        """
        from .tracy_widom import BETAS, LAWS  # scipy.stats is slow to import

        law, edge = LAWS[BETAS[choice("field", field, BETAS)]], self._top_edge
        edge.warn_if_thin(whole_number("size", size, 1))
        return law(loc=edge.x, scale=edge.width(size))

    def statistic(self, f: FunctionOfX, size: int, *, field: str = "real") -> "rv_frozen":
        """The central limit law of Σ f(λ) over all the eigenvalues of a finite matrix.

        It holds for Gaussian cells, and for fixed numbers of rows of each population and each row
        variance. Its variance does not grow with `size`. If each row drew its population at
        random, it would. To compare it with `simulate`, solve `rounded_mixture`. Further calls
        on one spectrum cost little.

        Parameters
        ----------
        f : callable
            A real function of one number. It is faster if it takes arrays. It must be finite on
            the support and at the atom, and may jump only outside the bulks.
        size : int
            The matrix's number of columns.
        field : {"real", "complex"}, default "real"
            The kind of its entries. Real ones double the variance, and shift the mean.

        Returns
        -------
        scipy.stats frozen distribution
            A normal law, whose variance is right to about 1e-4. If f is constant on each bulk, the
            sum is not random, and the standard deviation is 1e-150 in place of 0.

        Warns
        -----
        ConvergenceWarning
            If that accuracy was missed.

        Examples
        --------
        >>> law = solve(Mixture([[1]], gamma=0.5)).statistic(np.log, 100)  # the log-determinant
        >>> round(float(law.mean()), 3), round(float(law.var()), 3)
        (-31.032, 1.386)
        """
        from scipy.stats import norm  # it is slow to import

        size = whole_number("size", size, 1)
        is_real = choice("field", field, ("real", "complex")) == "real"
        if is_real and any(map(np.iscomplexobj, arrays_of(self.mixture))):
            raise ValueError("field is 'real' but a population is complex; use field='complex'")
        # The mean is `size` times an integral over the curve, so a rough curve will not do.
        tolerances = [getattr(curve, "tolerance", 1) for curve in self._curves]
        exact = self if max(tolerances) <= EdgeNewton().tolerance else self._by_edge_newton
        ends = np.append(exact._with_exact_edges.support, [0.0] * (self.atom > 0))
        with serial_blas(), np.errstate(all="ignore"):
            function = checked_function(vectorised(f, ends[:2]), ends)
            for refinement in REFINEMENTS:
                kernels = exact._fluctuations(refinement)
                groups = [each.moments(function) for each in kernels]
                error = max(group.error for group in groups)
                if error <= ACCURACY or not any(each.can_be_refined for each in kernels):
                    break
        if not error <= ACCURACY:
            warnings.warn(
                f"The statistic's variance may be off by {error:.0e} of itself. Give a smoother f, "
                "or a larger gamma",
                ConvergenceWarning,
                stacklevel=2,
            )
        mean = size * exact.expect(function) + is_real * sum(group.shift for group in groups)
        variance = (1 + is_real) * sum(group.variance for group in groups)
        return norm(mean, max(variance, 1e-300) ** 0.5)

    def _fluctuations(self, refinement: float) -> list[Fluctuations]:
        if refinement not in self._kernels:
            pairs = zip(self._problems, self._curves, strict=True)
            self._kernels[refinement] = [Fluctuations(*pair, refinement) for pair in pairs]
        return self._kernels[refinement]

    @cached_property
    def _top_edge(self) -> TopEdge:
        exact = self._with_exact_edges
        return TopEdge.of(exact._curves, exact.masses)

    @property
    def _with_exact_edges(self) -> "Spectrum":
        exact = self if isinstance(self._curves[0], BulkCurve) else self._by_edge_newton
        if not all(len(curve.support) for curve in exact._curves):
            raise ValueError(f"The edges of the spectrum were not found. {exact.message}")
        return exact

    @cached_property
    def _by_edge_newton(self) -> "Spectrum":
        """MIXANDMIX knows the edges only to within its grid, so solve again for them."""
        (output,) = on_device(
            "auto",
            evaluation_cost(self.mixture),
            lambda backend: run_solver([self.mixture], EdgeNewton(), backend, Reporter(None)),
        )
        spectrum = Spectrum(*output)
        if not spectrum.converged:
            warnings.warn(spectrum.message, ConvergenceWarning, stacklevel=2)
        return spectrum

    def _imaginary_parts(self, x: ArrayLike) -> list[Array]:
        """Those of σ_k and of ψ_k in `parts`, each of shape (..., K)."""
        x = np.asarray(x, dtype=float)
        total = np.zeros((x.size, 2 * len(self.mixture.weights)))
        for parts in self._parts:
            total += parts(x.ravel())
        total[np.isnan(x.ravel())] = np.nan
        return np.split(total.reshape(*x.shape, total.shape[1]), 2, axis=-1)

    @cached_property
    def _parts(self) -> list[Parts]:
        pairs = zip(self._problems, self._curves, strict=True)
        with serial_blas(), np.errstate(all="ignore"):
            return [Parts(self.mixture, *pair) for pair in pairs if len(pair[1].support)]

    @cached_property
    def _null_variances(self) -> Array:
        exact = self._with_exact_edges
        with serial_blas(), np.errstate(all="ignore"):
            return null_traces(self.mixture, exact._parts) / self.atom

    @property
    def _problems(self) -> list[Problem]:
        """One for each curve. MIXANDMIX solves orthogonal groups as one problem."""
        problems = independent_problems(self.mixture)
        return problems if len(problems) == len(self._curves) else [whole_problem(self.mixture)]

    def _pdf(self, x: Array) -> Array:
        return np.sum([curve.pdf(x) for curve in self._curves], axis=0)

    def _cdf(self, x: Array) -> Array:
        total = self.atom + np.sum([curve.cdf(x) for curve in self._curves], axis=0)
        return np.where(x < 0, 0.0, np.minimum(total, 1))

    @cached_property
    def _grid_cdf(self) -> Array:
        return np.maximum.accumulate(self._cdf(self.x))

    def _ppf(self, q: Array) -> Array:
        x = np.where((q >= 0) & (q <= self.atom) & (self.atom > 0), 0.0, np.nan)
        inside = np.isnan(x) & (q >= 0) & (q <= 1)
        if inside.any() and len(self.support):
            x[inside] = invert_cdf(self._cdf, q[inside], self.support, self.x, self._grid_cdf)
        return x

    def __repr__(self) -> str:
        return self._summary(REPR_ROWS)

    def __format__(self, spec: str) -> str:
        """With "all", no bulk is left out of the table."""
        return self._summary(len(self.support)) if spec == "all" else format(repr(self), spec)

    def _summary(self, most_rows: int) -> str:
        bulks = "1 bulk" if len(self.support) == 1 else f"{len(self.support)} bulks"
        state = "" if self.converged else ", NOT converged"
        table = bulk_table(self.support, self.masses, self.atom, most_rows)
        return f"Spectrum: {bulks}, gamma = {self.mixture.gamma:g}{state}\n{table}"


def curves_of(spectrum: Spectrum) -> list[Curve]:
    """The solver's curves: from Edge-Newton, one for each of `independent_problems`."""
    return spectrum._curves


def solutions_at(spectrum: Spectrum, z: Array, exact: bool = True) -> list[PointSolution]:
    """e at 1-D points with Im z ≥ 0, for each curve. See `solution_at` for `exact`."""
    pairs = zip(spectrum._problems, spectrum._curves, strict=True)
    return [solution_at(*pair, z, exact) for pair in pairs]


def with_spike(
    spectrum: Spectrum, strengths: Array | None = None, direction: Array | None = None
) -> Spiked:
    """The equation of the outliers. By default the spike is generic, and every ℓ_k is 1."""
    if strengths is None:
        strengths = np.ones(len(spectrum.mixture.weights))
    return Spiked(spectrum.mixture, partial(solutions_at, spectrum), strengths, direction)


def signal_of(spectrum: Spectrum, means: Means, centered: bool) -> Signal:
    """The equations of the principal components."""
    exact = spectrum._with_exact_edges
    edge, e = exact.support[-1, 1], np.zeros(len(spectrum.mixture.weights))
    for problem, curve in zip(exact._problems, exact._curves, strict=True):
        is_top = curve.nodes[-1] == edge
        at_edge = curve.e if is_top else solution_at(problem, curve, np.array([edge]), True).e
        e[problem.block.members] = at_edge[-1].real
    return Signal(spectrum.mixture, means, bool(centered), edge, e)


def top_edge_of(spectrum: Spectrum) -> TopEdge:
    """The exact top edge, and the scale on which the largest eigenvalue fluctuates."""
    return spectrum._top_edge


def cdf_on_grid(spectrum: Spectrum) -> Array:
    """The CDF at `spectrum.x`, made non-decreasing so that it can be inverted."""
    return spectrum._grid_cdf


def _elementwise(function: Callable[[Array], Array], argument: ArrayLike) -> Array:
    """Apply a function of 1-D arrays to any shape, as SciPy does: NaN in, NaN out."""
    values = np.asarray(argument, dtype=float)
    result = np.full(values.shape, np.nan)
    known = ~np.isnan(values)
    result[known] = function(values[known])
    return result[()]
