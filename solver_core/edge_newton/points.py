"""Solve h(e) = 0 at given points, and check each solution where it stands.

A root is the right one if every Im e_k is positive (in a bulk, or above the axis), or if e is
real and J has spectral radius below 1 (in a gap). So Newton may start from any guess, and
homotopy in Im z is only the fall-back.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..compute.progress import Recorder
from ..compute.stacks import inverses
from ..equations import Equations
from ..equations.system import Linearisation
from .newton import Newton, curved, newton_step, nonlinearity


class Route(NamedTuple):
    """How a descent in Im z goes: its pace, the nonlinearity it accepts, and its bounds."""

    cooling: float
    trust: float
    steps: int
    final_steps: int


#: Points go through Newton in batches whose Jacobians hold about this many numbers: 8 MB.
JACOBIAN_ENTRIES = 500_000

#: A rough evaluation has ten to a hundred times the rounding error, which finer work would show.
FINEST_ROUGH = 1e-10

# A good guess needs four steps. A brisk descent covers thirty decades of height in a third of
# its steps, and a careful one in a tenth.
DIRECT = Route(cooling=1, trust=0.5, steps=9, final_steps=9)
BRISK = Route(cooling=8, trust=0.5, steps=120, final_steps=25)
CAREFUL = Route(cooling=2, trust=0.02, steps=1500, final_steps=70)


@dataclass
class Roots:
    """A row for each point. Only rows that are `found` mean anything."""

    e: Array
    found: Array
    real: Array  # in a gap
    slope: Array  # dlog lever / dlog z
    error: Array  # of σ
    noise: Array  # the part of that error which is rounding

    @classmethod
    def blank(cls, e: Array) -> "Roots":
        found, real = np.zeros((2, len(e)), bool)
        error, noise = np.zeros((2, len(e)))
        return cls(e.astype(complex), found, real, np.zeros(e.shape, complex), error, noise)

    def assign(self, rows: Array, other: "Roots") -> None:
        for name, column in vars(self).items():
            column[rows] = getattr(other, name)


def find_roots(
    equations: Equations,
    owner: Array,
    z: Array,
    tolerance: float | Array,
    guess: Array | None = None,
    distance: Array | None = None,
    record: Recorder | None = None,
) -> Roots:
    """Solve at each z with Im z ≥ 0, until the error of σ is below tolerance · Im σ.

    A `guess` is tried on the spot. Failing that it is tried from the height `distance`·|z|,
    which should say how far away the guess was made. The rest come down from far above.
    """
    tolerance = np.broadcast_to(tolerance, z.shape)
    roots = Roots.blank(equations.far_field(owner, z))
    most = max(8, JACOBIAN_ENTRIES // (roots.e.shape[1] + 1) ** 2)

    def attempt(route: Route, height: Array, start: Array | None) -> None:
        possible = True if start is None else ~np.isnan(start[:, 0])
        unsolved = np.flatnonzero(~roots.found & possible)
        for begin in range(0, len(unsolved), most):
            rows = unsolved[begin : begin + most]
            who, where, up = owner[rows], z[rows], height[rows]
            e = equations.far_field(who, _lifted(where, up)) if start is None else start[rows]
            descent = _descend(equations, who, where, e, up, tolerance[rows], route, record)
            roots.assign(rows, descent)

    if guess is not None:
        attempt(DIRECT, np.zeros(len(z)), guess)
        if distance is not None:
            attempt(BRISK, distance, guess.real + 1j * np.abs(guess.imag))
    if not roots.found.all():
        sky = equations.ceilings[owner] / np.abs(z)
        attempt(BRISK, np.maximum(sky / 2, 0.5), None)
        attempt(CAREFUL, np.maximum(4 * sky, 4), None)
    return roots


def find_roots_even_on_edges(
    equations: Equations, z: Array, tolerance: float, lift: float, guess: Array | None = None
) -> tuple[Array, Roots]:
    """For a lone problem, the points that were used and their roots.

    Exactly on an edge the root is double and cannot be checked, so there z goes up by lift·|z|.
    """
    owner = np.zeros(len(z), int)
    roots = find_roots(equations, owner, z, tolerance, guess)
    retry = np.flatnonzero(~roots.found)
    if retry.size:
        z = _lifted(z, lift * ~roots.found)
        roots.assign(retry, find_roots(equations, owner[retry], z[retry], tolerance))
    return z, roots


def polish_gaps(equations: Equations, z: Array, roots: Roots) -> None:
    """Bring a lone problem's real roots to rounding error. For a count three digits were enough."""
    rows = np.flatnonzero(roots.found & roots.real)
    for _ in range(DIRECT.steps):
        if not rows.size:
            break
        owner, e = np.zeros(len(rows), int), roots.e[rows].real
        newton = newton_step(equations.linearise(owner, z[rows].real, e))
        roots.e[rows] = e + equations.coupling.lever(owner, e) * newton.step
        rows = rows[(np.abs(newton.step) > 8 * newton.noise).any(axis=1) & (newton.bend > 1e-13)]


def _lifted(z: Array, height: Array) -> Array:
    return z + 1j * np.abs(z) * height


def _descend(
    equations: Equations,
    owner: Array,
    z: Array,
    e: Array,
    height: Array,
    tolerance: Array,
    route: Route,
    record: Recorder | None,
) -> Roots:
    """Newton's method at z + i|z|·height, while the height falls to 0. Finished points leave."""
    roots = Roots.blank(e)
    rows, e = np.arange(len(z)), roots.e.copy()
    patience = np.full(len(z), route.final_steps)
    rough = (tolerance >= FINEST_ROUGH) & (equations.can_be_rough and route is not CAREFUL)
    for _ in range(route.steps):
        lever, here = equations.coupling.lever(owner, e), _lifted(z, height)
        linear = equations.linearise_roughly(owner, here, e, rough)
        if record:
            record(height, e, np.abs(linear.residual * lever).max(axis=1))
        newton = newton_step(linear)
        if rough.any():
            newton, rough = _despite_roughness(curved(newton, linear), rough, tolerance)
        e = e + lever * newton.step / np.maximum(1, newton.bend)[:, None]

        landed = height == 0
        stopped = ~np.isfinite(newton.bend)
        if landed.any():
            e, settled, verdict = _judge(equations, owner, z, e, linear, newton, tolerance)
            settled &= landed
            roots.assign(rows[settled], Roots(*(c[settled] for c in vars(verdict).values())))
            patience = patience - landed
            stopped |= settled | (patience == 0)
        if not landed.all():
            e, height = _step_down(equations, owner, z, e, height, linear, newton, route)
        if stopped.all():
            break
        if stopped.any():
            running = ~stopped
            rows, owner, z, e = rows[running], owner[running], z[running], e[running]
            rough = rough[running]
            height, tolerance, patience = height[running], tolerance[running], patience[running]
    return roots


def _despite_roughness(newton: Newton, rough: Array, tolerance: Array) -> tuple[Newton, Array]:
    """Near an edge, or on an ill-conditioned matrix, roughness shows. Such a point is not
    settled, and goes on without it."""
    harmless = (newton.blur < 0.01) & (newton.noise.max(axis=1) < 0.01 * tolerance)
    failed = rough & ~np.isfinite(newton.bend)
    newton = newton._replace(
        step=np.where(failed[:, None], 0, newton.step),
        bend=np.where(failed, 1, newton.bend),
        trusted=newton.trusted & (harmless | ~rough),
    )
    return newton, rough & harmless


def _judge(
    equations: Equations,
    owner: Array,
    z: Array,
    e: Array,
    linear: Linearisation,
    newton: Newton,
    tolerance: Array,
) -> tuple[Array, Array, Roots]:
    """Return e, which points have settled on a root, and whether that root is the right one."""
    lever = equations.coupling.lever(owner, e)
    size = np.abs(lever)
    lift = e.imag / size
    rising, sinking = lift > 4 * newton.error, lift < -4 * newton.error
    on_axis = z.imag == 0
    slope = newton.slope
    # On the axis the conjugate is a root as well.
    mirrored = on_axis & sinking.any(axis=1) & ~rising.any(axis=1)
    if mirrored.any():
        flip = mirrored[:, None]
        e, slope = np.where(flip, e.conj(), e), np.where(flip, slope.conj(), slope)
        rising, sinking = np.where(flip, sinking, rising), sinking & ~flip
    real = on_axis & ~rising.any(axis=1)

    influence = linear.influence
    error, noise = (influence * newton.likely).sum(axis=1), (influence * newton.noise).sum(axis=1)
    scale = (influence * np.abs(np.where(on_axis[:, None], lift, e / size))).sum(axis=1)
    accurate = (error <= tolerance * scale) | (error <= 10 * noise) | (real & (newton.bend < 1e-3))
    settled = newton.trusted & accurate

    found = settled & ~sinking.any(axis=1)
    if not on_axis.all():
        turned = (z[:, None] * lever).imag / (np.abs(z)[:, None] * size)
        found &= on_axis | (turned > -4 * newton.error).all(axis=1)
    doubtful = np.flatnonzero(found & ~rising.all(axis=1))
    if doubtful.size:
        flat = ~rising[doubtful]
        coupling = np.abs(linear.jacobian[doubtful]) * (flat[:, :, None] & flat[:, None, :])
        # For J ≥ 0, the spectral radius is below 1 exactly when (I − J)⁻¹ 1 > 0.
        stable = (inverses(np.eye(e.shape[1]) - coupling).sum(axis=2) > 0).all(axis=1)
        rounding = nonlinearity(linear.reach[doubtful], newton.noise[doubtful])
        found[doubtful] = stable & (~real[doubtful] | (rounding < 0.01))
    answer = np.where(real[:, None], e.real, e)
    return e, settled, Roots(answer, found, real, slope, error, noise)


def _step_down(
    equations: Equations,
    owner: Array,
    z: Array,
    e: Array,
    height: Array,
    linear: Linearisation,
    newton: Newton,
    route: Route,
) -> tuple[Array, Array]:
    """Lower the points that are close to their path, and predict e along it."""
    e = np.where((height > 0)[:, None] & (e.imag < 0), e.conj(), e)
    here = _lifted(z, height)
    to_axis = np.abs(np.log(z / here))
    bend = to_axis * np.maximum(
        nonlinearity(linear.reach, np.abs(newton.slope)), linear.reach[:, -1]
    )
    if route is CAREFUL:
        bend = bend * np.abs(newton.inverse).max(axis=(1, 2))
    lower = np.where((bend < route.trust) & (height < 1), 0, height / route.cooling)
    lower = np.where(newton.bend < route.trust, lower, height)
    # The lever follows powers of z over long stretches, so predict in their logarithms.
    growth = np.expm1(newton.slope * np.log(_lifted(z, lower) / here)[:, None])
    return e + equations.coupling.lever(owner, e) * growth, lower
