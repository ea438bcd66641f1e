"""The cost of `Spectrum.statistic`, beside a solve and beside the simulation that it replaces."""

import pickle

import numpy as np

from explorer.scenario.mixture import mixture_of
from explorer.scenario.presets import presets
from solver_core import Mixture, simulate, solve

from .timing import in_units, print_table

#: The standard deviation of n normal draws has the relative error 1/√(2n), and this makes it 1%.
DRAWS = 5000
SIZE = 120


def costs(mixture: Mixture) -> list[str]:
    one, esd = in_units(lambda: solve(mixture), 5)
    stored = pickle.dumps(esd)  # a spectrum keeps its kernel, so each repeat takes a fresh one
    law, _ = in_units(lambda: pickle.loads(stored).statistic(np.log1p, SIZE, field="complex"), 3)
    some, _ = in_units(lambda: simulate(mixture, size=SIZE, draws=10, rng=0), 3)
    return [f"{law / one:.1f}", f"{some / 10 * DRAWS / law:,.0f}"]


def main() -> None:
    rows = [[name, *costs(mixture_of(scenario))] for name, scenario in presets().items()]
    header = ["Preset", "In solves", f"{DRAWS:,} draws at M = {SIZE} cost so many times more"]
    print_table("The law of Σ log(1 + λ)", header, rows)


if __name__ == "__main__":
    main()
