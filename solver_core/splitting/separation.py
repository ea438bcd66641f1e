"""How many rows it takes for the populations' means to show in the principal components."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..checks import GAMMA_RANGE, Array, flags, whole_number
from ..edge_newton.settings import EdgeNewton
from ..model.means import checked_means
from ..model.mixture import Mixture, arrays_of
from ..spectra.solve import solve
from ..spectra.spectrum import signal_of

#: Only the top edge is needed, and edges are exact at any tolerance.
ROUGH = EdgeNewton(tolerance=1e-3)
#: In log γ, of the search for a bracket.
STEP = np.log(30)


def critical_rows(
    mixture: Mixture,
    means: ArrayLike | None = None,
    *,
    gram: ArrayLike | None = None,
    size: int | None = None,
    centered: bool = True,
) -> Array:
    """The number of rows at which each principal component leaves the top edge.

    Parameters
    ----------
    mixture : Mixture
        The populations' covariances and weights. Its γ is ignored.
    means, gram
        As in `Spectrum.principal_components`.
    size : int, default M
        The table's number of columns.
    centered : bool, default True
        Whether the table's mean is removed first.

    Returns
    -------
    ndarray of shape (K − 1,), or (K,) if the table is not centred
        Rising, and not rounded. It is inf for a component that has not left at γ = 1e-6, and
        size/1e6 for one that has left at γ = 1e6.

    Examples
    --------
    Two white populations at ±μ part where |μ|⁴ = γ:

    >>> critical_rows(Mixture([[1], [1]], gamma=1), gram=[[2, -2], [-2, 2]], size=1000).round(3)
    array([250.])
    """
    given = checked_means(mixture, means, gram)
    flags(centered=centered)
    columns = len(arrays_of(mixture)[0]) if given.is_generic else given.vectors.shape[1]
    size = whole_number("size", columns if size is None else size, 1)
    known: dict[float, Array] = {}

    def excess(log_gamma: float, k: int) -> float:
        """log κ_k at the top edge, which falls as γ rises."""
        if log_gamma not in known:
            gamma = float(np.clip(np.exp(log_gamma), *GAMMA_RANGE))
            esd = solve(mixture.replace(gamma=gamma), ROUGH)
            known[log_gamma] = signal_of(esd, given, centered).strengths
        return float(np.log(max(known[log_gamma][k], 1e-300)))

    def critical_gamma(k: int) -> float:
        lowest, highest = np.log(GAMMA_RANGE)
        near, way = np.log(0.5), np.sign(excess(np.log(0.5), k)) or 1
        if not known[near][k]:
            return 0
        while way * excess(far := np.clip(near + way * STEP, lowest, highest), k) > 0:
            if far in (lowest, highest):
                return GAMMA_RANGE[1] if way > 0 else 0
            near = far
        return float(np.exp(brentq(excess, near, far, args=(k,), xtol=1e-10)))

    gammas = np.array([critical_gamma(k) for k in range(len(mixture.weights) - centered)])
    return np.sort(np.divide(size, gammas, out=np.full(len(gammas), np.inf), where=gammas > 0))
