"""Answers from outside the solvers: reference cases, closed forms and exact moments."""

import json
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial

from solver_core import Mixture

REFERENCE = Path(__file__).parent / "reference"


def cases(folder=""):
    paths = (REFERENCE / folder).glob("*.json")
    return sorted(path.relative_to(REFERENCE).with_suffix("").as_posix() for path in paths)


CASES = cases() + cases("rows")


def reference(name):
    case = json.loads((REFERENCE / f"{name}.json").read_text())
    populations = case["populations"]
    if isinstance(populations, str):
        populations = list(np.load((REFERENCE / name).with_name(populations))["populations"])
    arguments = {
        key: case.get(key) for key in ("gamma", "weights", "multiplicities", "row_variances")
    }
    for key in case.keys() & {"support", "masses", "x", "pdf", "cdf"}:
        case[key] = np.array(case[key])
    return Mixture(populations, **arguments), case


def marchenko_pastur(x, gamma):
    low, high = (1 - gamma**0.5) ** 2, (1 + gamma**0.5) ** 2
    return np.sqrt(np.maximum((high - x) * (x - low), 0)) / (2 * np.pi * gamma * x)


def density_of_atoms(x, atoms, shares, gamma):
    """Silverstein's equation for one population is a polynomial in the companion transform."""
    m = Polynomial([0, 1])
    product = np.prod([1 + atom * m for atom in atoms])
    pull = sum(w * t * m * (product // (1 + t * m)) for t, w in zip(atoms, shares, strict=True))
    moving, fixed = (m * product).coef, (product - gamma * pull).coef
    coefficients = np.asarray(x)[:, None] * moving + np.pad(fixed, (0, len(moving) - len(fixed)))
    companion = np.tile(np.eye(len(atoms) + 1, k=-1), (len(x), 1, 1))
    companion[:, :, -1] = -coefficients[:, :-1] / coefficients[:, -1:]
    return np.linalg.eigvals(companion).imag.max(axis=1) / (np.pi * gamma)


def as_matrices(mixture):
    """The populations as matrices, and each coordinate's share."""
    matrices = np.array([np.diag(p) if p.ndim == 1 else p for p in mixture.populations])
    size = matrices.shape[1]
    shares = mixture.multiplicities
    return matrices, np.full(size, 1 / size) if shares is None else shares


def row_variances(mixture):
    return np.ones(1) if mixture.row_variances is None else mixture.row_variances


def exact_moments(mixture):
    matrices, shares = as_matrices(mixture)
    mean = np.tensordot(mixture.weights, matrices, 1)
    traces = np.einsum("kii,i->k", matrices, shares).real
    s = row_variances(mixture)
    square = s.mean() ** 2 * (mean @ mean).diagonal().real @ shares
    square += mixture.gamma * (s**2).mean() * mixture.weights @ traces**2
    return np.array([s.mean() * mixture.weights @ traces, square])


def residual(mixture, z, e):
    """h(e), by one plain inversion."""
    matrices, shares = as_matrices(mixture)
    s = row_variances(mixture)[:, None]
    c = mixture.weights * (s / (1 + mixture.gamma * s * e)).mean(axis=0)
    resolvent = np.linalg.inv(np.tensordot(c, matrices, 1) - z * np.eye(len(shares)))
    return np.einsum("kij,ji,i->k", matrices, resolvent, shares) - e
