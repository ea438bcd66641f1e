"""Named lists of row variances, for `Mixture(..., row_variances=...)`. Each has mean 1."""

import numpy as np
from scipy.optimize import elementwise
from scipy.special import gammaincinv

from .checks import MAX_ROW_VARIANCES, Array, number, whole_number

__all__ = ["exponential", "serial", "student"]


def student(degrees: float, size: int = 200) -> Array:
    """Rows with Student's t distribution of ν = `degrees` > 2: the quantiles of 1/χ²_ν.

    The true law has no top edge. The list's largest values stand for its tail.

    Returns
    -------
    ndarray
        `size` variances, falling.

    Examples
    --------
    >>> student(4, size=3).round(2)
    array([1.81, 0.79, 0.41])
    """
    if number("degrees", degrees) <= 2:
        raise ValueError(f"degrees is {degrees:g}; give ν > 2, or the rows have no variance")
    return _mean_one(1 / gammaincinv(degrees / 2, _midpoints(size)))


def serial(rho: float, size: int = 200) -> Array:
    """Rows that follow an AR(1) series: the eigenvalues of the Toeplitz matrix ρ^|i−j|.

    Returns
    -------
    ndarray
        `size` variances, falling.

    Examples
    --------
    >>> serial(0.5, size=2).round(9)
    array([1.5, 0.5])
    """
    if abs(number("rho", rho)) >= 1:
        raise ValueError(f"rho is {rho:g}; give a correlation between -1 and 1, without the ends")
    rho, count = abs(rho), len(_midpoints(size))

    def mismatch(angle: Array, target: Array) -> Array:
        shift = np.arctan2(rho * np.sin(angle), 1 - rho + 2 * rho * np.sin(angle / 2) ** 2)
        return (count + 1) * angle + 2 * shift - target

    # Each eigenvector is a sine, whose frequency solves this (Kac, Murdock and Szegő).
    targets = np.pi * np.arange(1, count + 1)
    bracket = (targets - np.pi) / (count + 1), (targets + 0.1) / (count + 1)
    angles = elementwise.find_root(mismatch, bracket, args=(targets,)).x
    return _mean_one(1 / ((1 - rho) ** 2 + 4 * rho * np.sin(angles / 2) ** 2))


def exponential(half_life: float, size: int = 200) -> Array:
    """Rows weighted by their age. `half_life` is a share of the window.

    Returns
    -------
    ndarray
        `size` weights, falling.

    Examples
    --------
    >>> exponential(0.5, size=2).round(3)
    array([1.333, 0.667])
    """
    if number("half_life", half_life) <= 0:
        raise ValueError(f"half_life is {half_life:g}; give a positive share of the window")
    ages = _midpoints(size)
    return _mean_one(np.exp2((ages[0] - ages) / half_life))


def _midpoints(size: int) -> Array:
    return (np.arange(whole_number("size", size, 1, MAX_ROW_VARIANCES)) + 0.5) / size


def _mean_one(values: Array) -> Array:
    return values / values.mean()
