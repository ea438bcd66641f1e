"""What the other weights do when one is set."""

import math
from typing import Any

from ..scenario.edits import Edits, reweighted
from ..scenario.settings import Scenario
from .state import Store


def weight_edits(store: Store, scenario: Scenario, index: int, weight: float) -> Edits:
    """A drag rescales all the others. A typed weight leaves those typed before it, newest first,
    for as long as they fit and one weight is left to take the rest."""
    reweighted(scenario, index, weight)  # it refuses what is no share
    shares, kept = scenario.shares, {index: weight}
    for k, typed in [] if store.held else reversed(store.typed_weights.items()):
        stands = k < len(shares) and math.isclose(shares[k], typed, abs_tol=1e-12)
        if (
            stands
            and k != index
            and len(kept) < len(shares) - 1
            and sum(kept.values()) + typed <= 1 + 1e-12
        ):
            kept[k] = typed
    store.typed_weights = {} if store.held else dict(reversed(kept.items()))
    free = [k for k in range(len(shares)) if k not in kept]
    if not free:
        return reweighted(scenario, index, weight)
    # While one weight is 1 the others are all 0, so their proportions come from before that.
    past: list[Any] = [step.edits["populations",] for step in reversed(store.history.past)]
    earlier = ([p.weight for p in populations] for populations in past)
    known = (w for w in (shares, *earlier) if len(w) == len(shares) and any(w[k] for k in free))
    amounts = next(known, [1.0] * len(shares))
    unit = max(1 - sum(kept.values()), 0) / sum(amounts[k] for k in free)
    return {
        ("populations", k, "weight"): kept.get(k, unit * amounts[k]) for k in range(len(shares))
    }
