import numpy as np
import pytest

from solver_core import Mixture, solve


@pytest.mark.parametrize("gamma", [0.1, 0.5, 3])
def test_on_the_real_axis_right_up_to_both_edges(gamma):
    low, high = (1 - gamma**0.5) ** 2, (1 + gamma**0.5) ** 2
    distance = np.geomspace(1e-8, 0.9, 100)
    x = np.append(low * (1 - distance), high * (1 + distance))
    root = np.sign(x - low) * np.sqrt((x - low) * (x - high))
    exact = (1 - gamma - x + root) / (2 * gamma * x)
    assert solve(Mixture([[1]], gamma=gamma)).stieltjes(x) == pytest.approx(exact, rel=1e-10)
