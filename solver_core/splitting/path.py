"""The way from one mixture of a sweep to the next."""

from typing import NamedTuple

import numpy as np

from ..model.mixture import Mixture


class Path(NamedTuple):
    """Straight in log γ and in the weights, from t = 0 to t = 1."""

    start: Mixture
    end: Mixture

    @property
    def length(self) -> float:
        start, end = self
        return float(
            abs(np.log(end.gamma / start.gamma)) + np.abs(end.weights - start.weights).max()
        )

    def at(self, t: float) -> Mixture:
        start, end = self
        low, high = sorted((start.gamma, end.gamma))
        gamma = np.clip(start.gamma * (end.gamma / start.gamma) ** t, low, high)
        return start.replace(gamma=gamma, weights=start.weights + t * (end.weights - start.weights))
