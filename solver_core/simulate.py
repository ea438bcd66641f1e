"""Monte Carlo: eigenvalues of sample covariances of finite size."""

from typing import Any

import numpy as np

from .checks import EPS, Array, choice, whole_number
from .compute.backend import Backend, DeviceArray
from .compute.devices import on_device
from .model.blocks import DenseBlock
from .model.mixture import Mixture, whole_problem
from .model.structure import Problem

#: A draw then takes under a tenth of a second, and is within 0.01 of the limit's CDF.
DEFAULT_SIZE = 400
#: At a large γ the default size grows until there are this many rows.
DEFAULT_FEWEST_ROWS = 20
#: 1.6 GB of complex numbers.
MAX_ENTRIES = 100_000_000
#: NumPy holds Python's lock through a call with no more outputs, so small draws go in together.
LOCKED_OUTPUTS = 500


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
        The number of columns of X; about 400 by default. It has N = size/γ rows, rounded.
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
    total_rows = round(size / mixture.gamma)
    rows = _apportion(mixture.weights, total_rows)[problem.block.members]
    roots, copies = _roots(problem, size), size // len(mixture.populations[0])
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
        eigenvalues = np.zeros((draws, size))
        groups = max(1, draws // (1 + LOCKED_OUTPUTS // size))
        for group in np.array_split(eigenvalues, groups) if moved else ():
            grams = [
                _gram(
                    [_sample(root, copies, n, is_complex, generator, backend) for root, n in moved],
                    backend,
                )
                for _ in group
            ]
            values = _eigenvalues(grams, backend) / total_rows
            group[:, size - values.shape[1] :] = values
        return eigenvalues

    cost = size * min(size, total_rows) ** 2 / 10
    return on_device(device, cost, lambda backend: backend.guarded(compute, backend))


def _checked_size(mixture: Mixture, size: int | None) -> int:
    gamma = mixture.gamma
    if size is None:
        size = max(DEFAULT_SIZE, int(min(DEFAULT_FEWEST_ROWS * gamma, 4e6)))
    size = whole_number("size", size, 1)
    if any(population.ndim == 2 for population in mixture.populations):
        copy = len(mixture.populations[0])
        size = copy * max(1, round(size / copy))
    if round(size / gamma) < 1:
        raise ValueError(f"size is {size}, which leaves no row at gamma = {gamma:g}; raise size")
    if size * min(size / gamma, size) > MAX_ENTRIES:
        raise ValueError(f"size is {size}, past the limit of {MAX_ENTRIES:,} entries; lower size")
    return size


def _apportion(shares: Array, total: int) -> Array:
    """Whole counts in proportion. Rounding the running sum spreads the remainders evenly."""
    return np.diff(np.rint(np.cumsum(shares) * total).astype(int), prepend=0)


def _roots(problem: Problem, size: int) -> list[Array]:
    """For each population, its standard deviations or a matrix Bᴴ with Λ = B Bᴴ."""
    block = problem.block
    if isinstance(block, DenseBlock):
        return [factor.root.conj().T for factor in block.factors]
    return list(np.sqrt(np.repeat(block.values, _apportion(block.shares, size), axis=1)))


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
    values = backend.get(xp.linalg.eigvalsh(stack))
    return np.where(values > 16 * EPS * values[:, -1:], values, 0)
