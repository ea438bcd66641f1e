"""A table, centred within its classes and weighted, and its singular value decomposition."""

import numpy as np
import scipy.linalg

from ...checks import EPS, Array
from ..observations import Observations

#: Down to this share of the largest, the eigenvalues of XᴴX keep six digits.
WELL_CONDITIONED = 1e-9
#: If the columns' sizes are within this factor, the fast SVD (gesdd) loses at most two digits.
#: Otherwise the QR iteration (gesvd) is needed, which is many times slower.
MOST_GRADING = 100


class Centred:
    """dataᴴ data / rows is the unbiased sample covariance of the columns that vary.

    Attributes
    ----------
    data
        The centred rows, each times the root of its entry in `weights`.
    rows
        The degrees of freedom: N less the classes.
    squares, axes
        The non-zero squared singular values, rising, and the right singular vectors as rows.
    scores
        The coordinates of `data` along the axes.
    """

    def __init__(self, observed: Observations) -> None:
        data = observed.centred
        self.varies = observed.varying_columns()
        self.observed, self.most_leverage = observed, observed.most_leverage
        self.rows = observed.degrees_of_freedom
        self.weights = observed.weights * self.rows / (observed.weights @ self.most_leverage)
        self.data = data[:, self.varies] * np.sqrt(self.weights)[:, None]
        squares, axes = self._decomposed()
        # Along an exact relation between columns, the rows vary only by their rounding errors.
        kept = squares > self.rows * (np.abs(axes) ** 2 @ observed.rounding[self.varies] ** 2)
        kept[-1] = True
        self.squares, self.axes = squares[kept], axes[kept]
        self.scores = self.data @ self.axes.conj().T

    def _decomposed(self) -> tuple[Array, Array]:
        data = self.data
        most, is_wide = min(self.rows, data.shape[1]), data.shape[1] > len(data)
        gram = data @ data.conj().T if is_wide else data.conj().T @ data
        values, vectors = scipy.linalg.eigh(gram, driver="evd", overwrite_a=True)
        if values[-most] > WELL_CONDITIONED * values[-1]:
            values, axes = values[-most:], vectors[:, -most:].conj().T
            return values, (axes / np.sqrt(values)[:, None]) @ data if is_wide else axes
        sizes = np.abs(data).max(axis=0)
        order = np.argsort(-sizes)  # in this order, small singular values keep their accuracy
        is_graded = sizes.max() > MOST_GRADING * sizes.min()
        driver = "gesvd" if is_graded else "gesdd"
        _, singular, axes = scipy.linalg.svd(data[:, order], False, lapack_driver=driver)
        # The rank is that of the rescaled columns, so that it does not depend on their units.
        rescaled = (np.linalg.svdvals(data / sizes) if is_graded else singular)[:most]
        rank = np.count_nonzero(rescaled > 1e3 * EPS * max(data.shape) * rescaled[0])
        rank = min(rank, np.count_nonzero(singular > 1e-40 * singular[0]))
        return singular[:rank][::-1] ** 2, axes[:rank][::-1, np.argsort(order)]
