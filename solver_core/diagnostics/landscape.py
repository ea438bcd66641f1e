"""The residual ‖h‖ over the complex plane of one unknown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, number, numeric_array, whole_number
from ..compute.backend import Backend, DeviceArray
from ..compute.devices import on_device
from ..compute.threads import serial_blas
from ..edge_newton.points import find_roots_even_on_edges
from ..equations import Equations
from ..model.blocks import DenseBlock
from ..model.mixture import Mixture, whole_problem


@dataclass(frozen=True)
class Landscape:
    """`values[i, j]` is log₁₀‖h‖² at e_k = real[j] + i·imag[i], the others held at `solution`."""

    real: Array
    imag: Array
    values: Array
    solution: Array


def landscape(
    mixture: Mixture,
    z: complex,
    *,
    population: int = 0,
    window: ArrayLike | None = None,
    size: int = 200,
    device: str = "auto",
) -> Landscape:
    """log₁₀‖h‖² on a size×size grid of e_k, at z with Im z ≥ 0.

    Parameters
    ----------
    population
        The index k of the unknown that varies.
    window
        (lowest Re, highest Re, lowest Im, highest Im) of e_k. By default it is a square that
        holds the solution, its mirror image and the origin.

    Returns
    -------
    Landscape
        The axes `real` and `imag` (size each), `values` (size×size) and the K values `solution`.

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
        everyone = np.full(len(mixture.weights), np.nan, complex)
        everyone[members] = solution
        return Landscape(real, imag, values.reshape(size, size), everyone)

    with serial_blas(), np.errstate(all="ignore"):
        return on_device(device, size**2 * len(members) * len(problem.block.shares), compute)


def _checked_point(z: complex) -> complex:
    array = numeric_array("z", z)
    if array.ndim or array.imag < 0 or array == 0:
        raise ValueError(f"z is {z}; give one non-zero number with Im z ≥ 0")
    return complex(array)


def _checked_window(window: ArrayLike | None, centre: complex) -> tuple[float, ...]:
    if window is None:
        half = 1.6 * abs(centre)
        return centre.real / 2 - half, centre.real / 2 + half, -0.7 * half, 1.3 * half
    bounds = tuple(number("window", bound) for bound in numeric_array("window", window).ravel())
    if len(bounds) != 4 or bounds[0] >= bounds[1] or bounds[2] >= bounds[3]:
        raise ValueError(f"window is {window}; give (left, right, bottom, top), each pair rising")
    return bounds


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

    def direct(rows: slice | Array) -> Array:
        e = unknowns(rows)
        return equations.g(np.zeros(len(e), int), np.full(len(e), z), e)

    g_of = _by_poles(equations, z, solution, k)
    # The eigenvectors can be ill-conditioned, so check a few pixels.
    sample = np.linspace(0, len(varied) - 1, 5).astype(int)
    exact = direct(sample)
    trusted = np.allclose(g_of(varied[sample]), exact, rtol=1e-6, atol=1e-9 * np.abs(exact).max())
    squares = np.empty(len(varied))
    for start in range(0, len(varied), 10_000):
        rows = slice(start, start + 10_000)
        g = g_of(varied[rows]) if trusted else direct(rows)
        squares[rows] = (np.abs(g - unknowns(rows)) ** 2).sum(axis=1)
    return squares


def _by_poles(
    equations: Equations, z: complex, solution: Array, k: int
) -> Callable[[Array], Array]:
    """g as a function of e_k with no inversion: g_j = g_j⁰ − Σ_i coupling_ij δ / (1 + δ D_i).

    Here δ = c_k − c_k⁰, and the D_i are the eigenvalues of R₀Λ_k at the solution (Woodbury).
    """
    block, backend = equations.problems[0].block, equations.backend
    (c,) = equations.coupling.c(np.zeros(1, int), solution[None])
    if isinstance(block, DenseBlock):
        resolvent = np.linalg.inv(
            np.tensordot(c, block.matrices, 1) - z * np.eye(len(block.shares))
        )
        # Only Λ_k's range responds, so its null space never enters the eigenproblem.
        root = block.roots[k]
        right, left = resolvent @ root, root.conj().T @ resolvent
        poles, vectors = np.linalg.eig(left @ root)
        right, left = right @ vectors, np.linalg.solve(vectors, left)
        couplings = np.stack([((left @ m) * right.T).sum(axis=1) for m in block.matrices], axis=1)
        base = np.einsum("kab,ba->k", block.matrices, resolvent) * block.unit
        couplings = couplings * block.unit
    else:
        resolvent = 1 / (c @ block.values - z)
        poles = block.values[k] * resolvent
        residues = (block.values * block.shares * resolvent).T
        base, couplings = residues.sum(axis=0), residues * poles[:, None]
    poles_there, couplings_there = backend.put(poles), backend.put(couplings)

    def kernel(delta: DeviceArray) -> tuple[DeviceArray]:
        return ((delta[:, None] / (1 + delta[:, None] * poles_there)) @ couplings_there,)

    def g_of(varied: Array) -> Array:
        delta = equations.coupling.c(np.zeros(1, int), varied[:, None])[:, k] - c[k]
        return np.asarray(base - backend.run(kernel, [delta], 48 * len(poles), heavy=True)[0])

    return g_of
