"""The map's boundary for two eigenvalues t₁, t₂ with shares w₁, w₂, from its formula.

The gap closes at γ* = (t₂ − t₁)² / ((w₁t₁²)^⅓ + (w₂t₂²)^⅓)³.
"""

import numpy as np

from ..scenario.matrix import Array
from ..scenario.parameters import GAMMA, Eigenvalue, Multiplicity
from ..scenario.settings import Scenario
from .axes import Axis
from .family import ModelFamily

POINTS = 400


def has_closed_form(family: ModelFamily) -> bool:
    """Whether the map is of two eigenvalues, over γ and one of them or its multiplicity."""
    (spec, *others), rows = family.fixed.covariances, family.fixed.rows
    is_pair = spec.family == "eigenvalues" and len(spec.eigenvalues) == 2 and not spec.rotation
    has_gamma = any(p.name == GAMMA for p in family.parameters)
    has_entry = any(isinstance(p, Eigenvalue | Multiplicity) for p in family.parameters)
    return is_pair and not others and rows.kind == "equal" and has_gamma and has_entry


def shown_formula(family: ModelFamily, scenario: Scenario) -> Array:
    """The closed form, or no rows if it is not asked for or there is none."""
    is_shown = scenario.view.map_formula and has_closed_form(family)
    return closed_form(family) if is_shown else np.empty((0, 2))


def closed_form(family: ModelFamily) -> Array:
    """Rows (x, y) on the map's axes. They are NaN where γ* is off the map."""
    gamma, entry = sorted(family.parameters, key=lambda p: p.name != GAMMA)
    assert isinstance(entry, Eigenvalue | Multiplicity)
    spec, values = family.fixed.covariances[0], Axis.of(entry).at(np.linspace(0, 1, POINTS))
    t, w = (
        np.tile(pair, (POINTS, 1)).astype(float)
        for pair in (spec.eigenvalues, spec.multiplicities or (1, 1))
    )
    if isinstance(entry, Eigenvalue):
        t[:, entry.index] = values
    else:
        w[:, entry.index], w[:, 1 - entry.index] = values, 1 - values
    t, w = t / t.max(axis=1, keepdims=True), w / w.sum(axis=1, keepdims=True)
    closing = (t[:, 1] - t[:, 0]) ** 2 / np.cbrt(w * t**2).sum(axis=1) ** 3
    # Without two positive eigenvalues there is no gap to close.
    shown = (closing > gamma.span[0] / 10) & (t * w > 0).all(axis=1)
    points = np.column_stack([np.where(shown, closing, np.nan), values])
    return points if family.parameters[0] is gamma else points[:, ::-1]
