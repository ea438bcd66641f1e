from itertools import permutations

import pytest

from explorer.scenario.settings import checked
from explorer.work.controls import Controls
from explorer.work.state import Store


@pytest.mark.parametrize("wanted", [(0.5, 0.3, 0.2), (0.1, 0.2, 0.3, 0.4), (0.9, 0, 0.1)])
def test_typed_weights_come_out_as_typed_in_any_order_and_after_any_others(wanted):
    controls = Controls(Store(checked({"populations": [{}] * len(wanted)})))
    for order in permutations(range(len(wanted))):
        for values in wanted, wanted[::-1]:
            for k in order:
                controls.populations[k].weight = values[k]
            assert controls.store.scenario.shares == pytest.approx(values, abs=1e-12)
