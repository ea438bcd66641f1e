"""Keep the C allocator from undoing the work of the cache."""

from functools import cache

import numpy as np

#: Just under glibc's largest threshold for mapping a block by itself, which is 32 MiB.
BLOCK_BYTES = 30 << 20


@cache
def recycle_large_blocks() -> None:
    """Freeing one large block teaches glibc to recycle smaller ones.

    Otherwise it maps fresh pages for each temporary array, which doubles the time of a dense
    evaluation.
    """
    np.empty(BLOCK_BYTES, np.uint8)
