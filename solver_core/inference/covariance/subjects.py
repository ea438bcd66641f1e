"""Rows that are repeated measurements of subjects, with one intraclass correlation ρ."""

from dataclasses import replace

import numpy as np

from ...checks import Array
from ..observations import Observations

#: At ρ = 1 some row variances would be zero, though the rows differ.
MOST_CORRELATION = 0.999


def balanced(observed: Observations) -> tuple[Observations, Array]:
    """The rows, reweighted so that no subject dominates, and their covariance's eigenvalues.

    A subject's n rows tell as much about a covariance as n / (1 + (n − 1) ρ²) independent ones.
    Their correlation matrix has the eigenvalue 1 + (n − 1) ρ once, and otherwise 1 − ρ.
    """
    groups, rho = observed.groups, _intraclass_correlation(observed)
    _, firsts, sizes = np.unique(groups, return_index=True, return_counts=True)
    eigenvalues = np.full(len(groups), 1 - rho)
    eigenvalues[firsts] += sizes * rho
    weights = observed.weights / (1 + (sizes[groups] - 1) * rho**2)
    return replace(observed, weights=weights), eigenvalues


def _intraclass_correlation(observed: Observations) -> float:
    """1 less the share of a column's variance that lies within subjects, on average."""
    total, centred = observed.deviations, observed.centred
    within = replace(observed, data=centred, member=observed.groups, assume_centered=False)
    shares = (within.deviations[total > 0] / total[total > 0]) ** 2
    return float(np.clip(1 - shares.mean(), 0, MOST_CORRELATION)) if shares.size else 0.0
