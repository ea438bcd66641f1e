"""The residual ‖h‖ = ‖g(e) − e‖ over the complex plane of one unknown e_k.

Varying e_k changes only c_k, by δ. With D_i the eigenvalues of R Λ_k at the solution, Woodbury's
identity gives g at every pixel without another inversion:

    g_j(δ) = g_j(0) − Σ_i C_ij δ / (1 + δ D_i)

C_ij is the term of τ(Λ_j R Λ_k R) that belongs to the eigenvalue D_i.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, number, numeric_array, whole_number
from ..compute.backend import Backend, DeviceArray
from ..compute.devices import on_device
from ..compute.threads import serial_blas
from ..edge_newton.points import find_roots_even_on_edges
from ..equations import Equations
from ..model.blocks import DenseBlock, LawBlock
from ..model.mixture import Mixture, whole_problem


@dataclass(frozen=True)
class Landscape:
    """`values[i, j]` is log₁₀‖h‖² at `z` and e_k = real[j] + i·imag[i], for k = `population`.

    The other unknowns are held at `solution`.
    """

    real: Array
    imag: Array
    values: Array
    solution: Array
    z: complex
    population: int


class _Window(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float


def landscape(
    mixture: Mixture,
    z: complex,
    *,
    population: int = 0,
    window: ArrayLike | None = None,
    size: int = 200,
    device: str = "auto",
) -> Landscape:
    """log₁₀‖h‖² on a grid of one unknown e_k, with the others held at the solution.

    Parameters
    ----------
    mixture : Mixture
        The model.
    z : complex
        The point at which h = g(e) − e is taken. It is not 0, and has Im z ≥ 0.
    population : int, default 0
        The index k of the unknown that varies.
    window : array_like of shape (4,), optional
        (lowest Re, highest Re, lowest Im, highest Im) of e_k. By default it is a rectangle around
        the solution and the origin.
    size : int, default 200
        The number of grid points along each axis, from 2 to 2000.
    device : {"auto", "cpu", "gpu"}, default "auto"
        As in `solve`.

    Returns
    -------
    Landscape
        The axes `real` and `imag` (size,), the `values` (size, size) with a row for each `imag`,
        the `solution` e (K,), and the arguments `z` and `population`.

    Warns
    -----
    DeviceWarning
        If "auto" took the GPU, which failed, and the CPU did the work.

    Examples
    --------
    >>> landscape(Mixture([[1, 2]], gamma=0.5), 2.2 + 0.01j, size=50).values.shape
    (50, 50)
    """
    problem = whole_problem(mixture)
    z = _checked_point(z)
    size = whole_number("size", size, 2, 2000)
    members = problem.block.members.tolist()
    if whole_number("population", population, 0, len(mixture.weights) - 1) not in members:
        raise ValueError(f"population {population} is zero or has no weight; choose from {members}")
    k = members.index(population)

    def compute(backend: Backend) -> Landscape:
        equations = Equations([problem], backend)
        solution = _solution(equations, z)
        left, right, bottom, top = _checked_window(window, solution[k])
        real, imag = np.linspace(left, right, size), np.linspace(bottom, top, size)
        squares = _squared_residuals(equations, z, solution, k, (real + 1j * imag[:, None]).ravel())
        values = np.log10(np.clip(np.nan_to_num(squares, nan=np.inf), 1e-300, 1e300))
        e_by_population = np.full(len(mixture.weights), np.nan, complex)
        e_by_population[members] = solution
        return Landscape(real, imag, values.reshape(size, size), e_by_population, z, population)

    with serial_blas(), np.errstate(all="ignore"):
        return on_device(device, size**2 * len(members) * len(problem.block.shares), compute)


def _checked_point(z: complex) -> complex:
    array = numeric_array("z", z)
    if array.ndim or array.imag < 0 or array == 0:
        raise ValueError(f"z is {z}; give one non-zero number with Im z ≥ 0")
    return complex(array)


def _checked_window(window: ArrayLike | None, centre: complex) -> _Window:
    if window is None:
        half = 1.6 * abs(centre)
        return _Window(centre.real / 2 - half, centre.real / 2 + half, -0.7 * half, 1.3 * half)
    bounds = tuple(number("window", bound) for bound in numeric_array("window", window).ravel())
    if len(bounds) != 4 or bounds[0] >= bounds[1] or bounds[2] >= bounds[3]:
        raise ValueError(f"window is {window}; give (left, right, bottom, top), each pair rising")
    return _Window(*bounds)


def _solution(equations: Equations, z: complex) -> Array:
    _, roots = find_roots_even_on_edges(equations, np.array([z]), tolerance=1e-13, lift=1e-12)
    if roots.found[0]:
        return np.asarray(roots.e[0])
    raise ValueError(f"z is {z}, where the equations could not be solved; raise Im z")


def _squared_residuals(
    equations: Equations, z: complex, solution: Array, k: int, varied: Array
) -> Array:
    def unknowns(rows: slice | Array) -> Array:
        e = np.tile(solution, (len(varied[rows]), 1))
        e[:, k] = varied[rows]
        return e

    def g_by_inversion(rows: slice | Array) -> Array:
        e = unknowns(rows)
        return equations.g(np.zeros(len(e), int), np.full(len(e), z), e)

    g_by_fractions = _partial_fractions(equations, z, solution, k)
    # The eigenvectors can be ill-conditioned, so compare a few pixels with direct inversion.
    sample = np.linspace(0, len(varied) - 1, 5).astype(int)
    exact = g_by_inversion(sample)
    accurate = not isinstance(equations.problems[0].block, LawBlock) and np.allclose(
        g_by_fractions(varied[sample]), exact, rtol=1e-6, atol=1e-9 * np.abs(exact).max()
    )
    squares = np.empty(len(varied))
    for start in range(0, len(varied), 10_000):
        rows = slice(start, start + 10_000)
        g = g_by_fractions(varied[rows]) if accurate else g_by_inversion(rows)
        squares[rows] = (np.abs(g - unknowns(rows)) ** 2).sum(axis=1)
    return squares


def _partial_fractions(
    equations: Equations, z: complex, solution: Array, k: int
) -> Callable[[Array], Array]:
    """g as a function of e_k, by the partial fractions in the module's docstring."""
    block, backend = equations.problems[0].block, equations.backend
    (c,) = equations.coupling.c(np.zeros(1, int), solution[None])
    if isinstance(block, DenseBlock):
        resolvent = np.linalg.inv(
            np.tensordot(c, block.matrices, 1) - z * np.eye(len(block.shares))
        )
        # With Λ_k = B Bᴴ, the non-zero D_i are the eigenvalues of the smaller matrix Bᴴ R B.
        root = block.roots[k]
        right, left = resolvent @ root, root.conj().T @ resolvent
        eigenvalues, vectors = np.linalg.eig(left @ root)
        right, left = right @ vectors, np.linalg.solve(vectors, left)
        numerators = np.stack([((left @ m) * right.T).sum(axis=1) for m in block.matrices], axis=1)
        base = np.einsum("kab,ba->k", block.matrices, resolvent) * block.unit
        numerators = numerators * block.unit
    else:
        resolvent = 1 / (c @ block.values - z)
        eigenvalues = block.values[k] * resolvent
        terms = (block.values * block.shares * resolvent).T
        base, numerators = terms.sum(axis=0), terms * eigenvalues[:, None]
    D, C = backend.put(eigenvalues), backend.put(numerators)

    def kernel(delta: DeviceArray) -> tuple[DeviceArray]:
        return ((delta[:, None] / (1 + delta[:, None] * D)) @ C,)

    def g_by_fractions(varied: Array) -> Array:
        delta = equations.coupling.c(np.zeros(1, int), varied[:, None])[:, k] - c[k]
        return np.asarray(base - backend.run(kernel, [delta], 48 * len(eigenvalues), heavy=True)[0])

    return g_by_fractions
