"""Many seeded problems against truth from outside the solver.

`python -m tests.soak [FIRST LAST]` prints each seed that is not right, and then the counts.
"""

import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from threadpoolctl import threadpool_limits

from tests.random_mixtures import Flagged, check_seed


def quieten():
    warnings.simplefilter("ignore")
    threadpool_limits(1)


def verdict(seed):
    try:
        check_seed(seed)
    except Exception as error:
        print(seed, repr(error)[:100], flush=True)
        return "flagged" if isinstance(error, Flagged) else "wrong"
    return "right"


def main():
    seeds = range(*map(int, sys.argv[1:] or [20_000]))
    with ProcessPoolExecutor(initializer=quieten) as pool:
        counts = Counter(pool.map(verdict, seeds, chunksize=20))
    print(f"{counts['right']} right, {counts['flagged']} flagged, {counts['wrong']} silently wrong")
    return counts["wrong"] > 0 or counts["flagged"] >= len(seeds) / 1000


if __name__ == "__main__":
    sys.exit(main())
