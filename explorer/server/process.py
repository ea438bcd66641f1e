"""Settings and repairs for a process that serves many pages at once."""

import gc
import sys
import warnings
from functools import cache
from typing import Any

import bokeh
import panel
from bokeh.settings import settings
from panel.io import document as panel_document
from threadpoolctl import threadpool_limits

from solver_core import ConvergenceWarning

#: They use private names, so other releases are left alone, and are only slower.
SHORTCUTS_FIT = bokeh.__version__.startswith("3.9.") and panel.__version__.startswith("1.9.")


@cache
def prepare() -> None:
    # The page shows these itself, beside the plot.
    warnings.filterwarnings("ignore", category=ConvergenceWarning)
    warnings.filterwarnings("ignore", message="The simulation differs|The top bulk has too few")
    # The browser describes a widget in full the first time that it names it in an event.
    warnings.filterwarnings("ignore", message="reference already known")
    # Jobs share the cores among themselves. BLAS threads would only spin while they wait for one.
    threadpool_limits(1, user_api="blas")
    # The server gives up Python's lock at each write, and would wait 5 ms to get it back.
    sys.setswitchinterval(0.0005)
    # A page is some 30,000 objects. Collect after every few, and never walk the libraries' own.
    gc.freeze()
    gc.set_threshold(50_000, 3, 1)
    # Every visitor gets the same layout, so checking it for each one finds nothing new.
    settings.perform_document_validation.set_value(False)
    deliver_queued_messages()
    if SHORTCUTS_FIT:
        from .shortcuts import replacements

        for owner, name, replacement in replacements():
            setattr(owner, name, replacement)


def deliver_queued_messages() -> None:
    """Panel 1.9 strands a message that is queued while another is being written.

    The first writer ends by clearing a flag, without which the second one does nothing. The plot
    then stays stale until the next change. Later releases have another queue, and are left alone.
    """
    private = ("_WRITE_MSGS", "_WRITE_BLOCK", "_dispatch_msgs")
    if not all(hasattr(panel_document, name) for name in private):
        return
    write = panel_document._dispatch_msgs

    async def write_all(document: Any) -> None:
        if panel_document._WRITE_MSGS.get(document):
            panel_document._WRITE_BLOCK[document] = True
        await write(document)

    panel_document._dispatch_msgs = write_all


def send_without_delay(session: Any) -> None:
    """Each update is several small frames, which TCP would hold back for 40 ms (Nagle's rule)."""
    # These names are private to Bokeh. Without them the page is only slower.
    for connection in getattr(session, "_subscribed_connections", ()):
        socket: Any = getattr(connection, "_socket", None)
        if hasattr(socket, "set_nodelay"):
            socket.set_nodelay(True)
