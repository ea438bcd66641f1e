"""The threads that all pages share, in ranks, so that no one's long job delays a slider."""

import contextlib
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor


def _pool(name: str, threads: int, niceness: int) -> ThreadPoolExecutor:
    def yield_to_others() -> None:
        if sys.platform == "linux":  # elsewhere the priority belongs to the whole process
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), niceness)

    return ThreadPoolExecutor(threads, f"esd-{name}", yield_to_others)


#: The curves of small models, which take milliseconds.
QUICK = _pool("quick", 3, niceness=0)
#: Small models' other views. More threads would only take Python's lock from the sliders.
SIDE = _pool("side", 2, niceness=5)
#: Whatever may take long. Its work is mostly in LAPACK, which holds no lock.
SLOW = _pool("slow", 8, niceness=10)
#: Reading and writing files and links, which must not queue behind a solve.
CHORES = _pool("chores", 4, niceness=0)
