"""Monte Carlo: eigenvalues of sample covariances of finite size."""

import warnings
from typing import Any

import numpy as np

from .checks import EPS, Array, choice, whole_number
from .compute.backend import Backend, DeviceArray
from .compute.devices import on_device
from .compute.inversion import eigenvalues
from .compute.products import LOCKED_OUTPUTS
from .model.blocks import DenseBlock
from .model.mixture import Mixture, whole_problem
from .model.sample_size import Counts, lost_in_rounding
from .model.structure import Problem

#: The first that holds the model is taken. At 400 a draw takes under a tenth of a second and is
#: within 0.01 of the limit's CDF; at 4000 it takes most of a minute.
DEFAULT_SIZES = (400, 500, 600, 800, 1000, 1250, 1500, 2000, 2500, 3000, 4000)
#: At a large γ the default size grows until there are this many rows.
DEFAULT_FEWEST_ROWS = 20
#: 1.6 GB of complex numbers.
MAX_ENTRIES = 100_000_000


def simulate(
    mixture: Mixture,
    *,
    size: int | None = None,
    draws: int = 1,
    field: str = "complex",
    rng: Any = None,
    device: str = "auto",
) -> Array:
    """Eigenvalues of XᴴX/N for Gaussian rows: a sorted row for each draw, zeros included.

    Parameters
    ----------
    size
        The number of columns of X; by default about 400, or up to 4,000 if that is needed to
        hold a rare eigenvalue or population. It has N = size/γ rows, rounded.
        Matrices are repeated along the diagonal, so for them `size` is rounded to a multiple
        of M. Multiplicities and weights are rounded to whole columns and rows.
    field
        "complex" or "real" entries. Both have the same limit.
    rng
        A seed or a `numpy.random.Generator`.

    Returns
    -------
    ndarray
        draws × size.

    Warns
    -----
    UserWarning
        If that rounding leaves out an eigenvalue or a population.

    Examples
    --------
    >>> simulate(Mixture([[1, 8]], gamma=0.5), size=100, draws=3, rng=0).shape
    (3, 100)
    """
    problem = whole_problem(mixture)
    draws = whole_number("draws", draws, 1)
    is_complex = choice("field", field, ("complex", "real")) == "complex"
    if not is_complex and any(
        mixture.populations[k].dtype.kind == "c" for k in problem.block.members
    ):
        raise ValueError("field is 'real' but a population is complex; use field='complex'")
    size = _checked_size(mixture, size)
    counts = Counts.of(problem, mixture.weights, size)
    if lost := lost_in_rounding(problem, counts, size):
        warnings.warn(
            f"The simulation differs from the model: with {size} columns and {counts.total_rows} "
            f"rows, {lost}. Raise size",
            stacklevel=2,
        )
    total_rows, rows = counts.total_rows, counts.rows
    roots, copies = _roots(problem, counts), size // len(mixture.populations[0])
    generator = np.random.default_rng(rng)
    first_state = generator.bit_generator.state

    def compute(backend: Backend) -> Array:
        # The numbers are drawn on the host, so a seed means the same on every device.
        generator.bit_generator.state = first_state
        moved = [
            (backend.put(root), count)
            for root, count in zip(roots, rows, strict=True)
            if count and len(root)
        ]
        spectra = np.zeros((draws, size))
        # Small draws go in together, so that Python's lock is free for other threads.
        groups = max(1, draws // (1 + LOCKED_OUTPUTS // size))
        for group in np.array_split(spectra, groups) if moved else ():
            grams = [
                _gram(
                    [_sample(root, copies, n, is_complex, generator, backend) for root, n in moved],
                    backend,
                )
                for _ in group
            ]
            values = _eigenvalues(grams, backend) / total_rows
            group[:, size - values.shape[1] :] = values
        return spectra

    cost = size * min(size, total_rows) ** 2 / 10

    def in_turn(backend: Backend) -> Array:
        with backend.turn:
            return np.asarray(backend.guarded(compute, backend))

    return on_device(device, cost, in_turn)


def _default_size(mixture: Mixture) -> int:
    problem = whole_problem(mixture)
    least = max(DEFAULT_SIZES[0], int(min(DEFAULT_FEWEST_ROWS * mixture.gamma, 4e6)))
    larger = {*DEFAULT_SIZES, len(mixture.populations[0])}
    for wanted in [least, *sorted(n for n in larger if least < n <= DEFAULT_SIZES[-1])]:
        size = _checked_size(mixture, wanted)
        if not lost_in_rounding(problem, Counts.of(problem, mixture.weights, size), size):
            return size
    return _checked_size(mixture, least)


def _checked_size(mixture: Mixture, size: int | None) -> int:
    gamma = mixture.gamma
    if size is None:
        return _default_size(mixture)
    size = whole_number("size", size, 1)
    if any(population.ndim == 2 for population in mixture.populations):
        copy = len(mixture.populations[0])
        size = copy * max(1, round(size / copy))
    if round(size / gamma) < 1:
        raise ValueError(f"size is {size}, which leaves no row at gamma = {gamma:g}; raise size")
    if size * min(size / gamma, size) > MAX_ENTRIES:
        raise ValueError(f"size is {size}, past the limit of {MAX_ENTRIES:,} entries; lower size")
    return size


def _roots(problem: Problem, counts: Counts) -> list[Array]:
    """For each population, its standard deviations or a matrix Bᴴ with Λ = B Bᴴ."""
    block = problem.block
    if isinstance(block, DenseBlock):
        return [root.conj().T for root in block.roots]
    return list(np.sqrt(np.repeat(block.values, counts.columns, axis=1)))


def _sample(
    root: DeviceArray,
    copies: int,
    rows: int,
    is_complex: bool,
    generator: np.random.Generator,
    backend: Backend,
) -> DeviceArray:
    """A matrix with the same Gram matrix, in law, as `rows` rows of one population."""
    xp = backend.xp
    columns = root.shape[0] * (copies if root.ndim == 2 else 1)
    white = backend.put(_white(rows, columns, is_complex, generator))
    if root.ndim == 1:
        return white * root
    return xp.reshape(xp.reshape(white, (-1, root.shape[0])) @ root, (white.shape[0], -1))


def _white(rows: int, columns: int, is_complex: bool, generator: np.random.Generator) -> Array:
    """White noise; or, if it would be tall, its triangular factor (Bartlett), at any N."""
    shape = (min(rows, columns), columns)
    parts = 2 if is_complex else 1
    noise = generator.standard_normal((*shape, parts)) / np.sqrt(parts)
    noise = (noise.view(complex) if is_complex else noise)[..., 0]
    if rows > columns:
        noise = np.triu(noise, 1)
        freedom = parts * (rows - np.arange(columns))
        np.fill_diagonal(noise, np.sqrt(generator.chisquare(freedom) / parts))
    return noise


def _gram(parts: list[DeviceArray], backend: Backend) -> DeviceArray:
    """XᴴX, or XXᴴ if that is smaller, for the X whose rows are in `parts`."""
    xp = backend.xp

    def adjoint(matrix: DeviceArray) -> DeviceArray:
        return (matrix if matrix.dtype == xp.float64 else xp.conj(matrix)).mT

    if sum(part.shape[0] for part in parts) < parts[0].shape[1]:
        data = xp.concat(parts)
        return data @ adjoint(data)
    gram = adjoint(parts[0]) @ parts[0]
    for part in parts[1:]:
        gram += adjoint(part) @ part
    return gram


def _eigenvalues(grams: list[DeviceArray], backend: Backend) -> Array:
    xp = backend.xp
    stack = xp.stack(grams) if len(grams) > 1 else grams[0][None, ...]
    values = backend.get(eigenvalues(backend, stack))
    return np.where(values > 16 * EPS * values[:, -1:], values, 0)
