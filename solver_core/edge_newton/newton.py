"""One step of Newton's method for a batch of points, with a bound on the error that it leaves."""

from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..compute.stacks import apply, inverses
from ..equations.system import Linearisation

#: The second-order term may be small by chance, so at least this share of its bound is assumed.
LEAST_SHARE = 0.1


class Newton(NamedTuple):
    step: Array
    slope: Array
    bend: Array  # the step's size in units of the distance over which h is linear
    error: Array  # a bound on what is left in each y_k after the step
    likely: Array  # the same, but lowered where the second-order term was added
    noise: Array
    trusted: Array  # there is one root nearby, or rounding hides any further progress
    inverse: Array  # (I − J)⁻¹
    blur: Array  # the share of the step that a rough Jacobian leaves in doubt


def newton_step(linear: Linearisation) -> Newton:
    inverse = inverses(np.eye(linear.drift.shape[1]) - linear.jacobian)
    step = apply(inverse, linear.residual)
    size, gain = np.abs(step), np.abs(inverse)
    bend = nonlinearity(linear.reach, size)
    noise, blur = apply(gain, linear.noise), apply(gain, linear.blur)
    # Kantorovich: the neglected second-order term, passed through the same inverse.
    remainder = apply(gain, size + apply(np.abs(linear.jacobian), size)) * bend[:, None]
    longest = size.max(axis=1)
    trusted = (remainder.max(axis=1) < 0.1 * longest) | (size <= 8 * noise).all(axis=1)
    error = np.minimum(remainder, size) + noise + (blur + 1e-14) * longest[:, None]
    slope = -apply(inverse, linear.drift)
    trusted &= bend < 0.1
    return Newton(step, slope, bend, error, error, noise, trusted, inverse, blur.max(axis=1))


def curved(newton: Newton, linear: Linearisation) -> Newton:
    """Add the second-order term where it is known, which leaves an error of the third order.

    Along the step the model is a quadratic, and it is solved as one. That matters most beside an
    edge, where the root is almost double and plain Newton only halves its distance.
    """
    step, size = newton.step, np.abs(newton.step)
    bow = apply(newton.inverse, linear.bow - apply(linear.jacobian, linear.curl * step**2))
    along = (step.conj() * bow).sum(axis=1) / (size**2).sum(axis=1)
    # The step grows by the factor β = 1 + along·β².
    correction = bow * ((2 / (1 + np.sqrt(1 - 4 * along))) ** 2)[:, None]
    longest, added = size.max(axis=1), np.abs(correction).max(axis=1)
    known = (added < 2 * longest) & (newton.bend < 1)
    share = np.maximum(added / newton.error.max(axis=1), LEAST_SHARE)
    share = np.where(known, np.minimum(share * (4 * added / longest + 2 * newton.bend), 1), 1)
    floor = newton.noise + (newton.blur * longest)[:, None]
    likely = np.minimum(newton.error * share[:, None] + floor, newton.error)
    return newton._replace(step=np.where(known[:, None], step + correction, step), likely=likely)


def nonlinearity(reach: Array, size: Array) -> Array:
    """The relative change that a step of the given size makes in c and in R."""
    return ((reach[:, :-1] + 1) * size).max(axis=1)
