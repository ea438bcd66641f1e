"""Serve the page at /explorer."""

import argparse
import errno
import ipaddress
import os
import re
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path

import panel as pn
from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST
from tornado.process import task_id

from ..files.lessons import lesson_titles
from ..server.frame import TITLE
from ..server.page import serve_page
from ..server.process import configure_process

ROUTE = "/explorer"
#: The addresses that mean every interface, each with its loopback address.
EVERY_INTERFACE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def run(arguments: argparse.Namespace) -> int:
    address, port = arguments.address, arguments.port
    if not 1 <= port <= 65535:
        raise ValueError(f"--port is {port}; give a number from 1 to 65535")
    if arguments.num_procs < 1:
        raise ValueError(f"--num-procs is {arguments.num_procs}; give 1 or more")
    if arguments.num_procs > 1 and not hasattr(os, "fork"):
        raise ValueError(f"--num-procs is {arguments.num_procs}; Windows allows only 1")

    lessons = [Path(arguments.lessons).resolve()] if arguments.lessons else []
    if lessons and not lesson_titles(lessons):
        raise ValueError(
            f"--lessons {arguments.lessons} holds no lesson; give a folder with a lesson.md, or "
            "one of such folders"
        )

    def announce(url: str) -> None:
        print(f"ESD Explorer is at {url} (Ctrl+C stops it)", flush=True)
        if not arguments.no_browser and arguments.num_procs == 1:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    serve(address, port, announce, arguments.allow_origin, arguments.num_procs, lessons)
    return 0


def serve(
    address: str,
    port: int,
    announce: Callable[[str], None],
    origins: Sequence[str] = (),
    processes: int = 1,
    lessons: Sequence[Path] = (),
    handed_over: Path | None = None,
) -> None:
    """Take over the process. `announce` is given the page's address once the port is open."""
    reachable = EVERY_INTERFACE.get(address, address)
    host = f"[{ipaddress.ip_address(reachable)}]" if ":" in reachable else reachable
    hosts = {host, "localhost"}
    if address in EVERY_INTERFACE:
        hosts.add(socket.gethostname())
    _allow([*(f"{name}:{port}" for name in hosts), *origins])
    configure_process()
    # A page's HTML and its websocket may reach different processes. This builds it only once.
    pn.config.reuse_sessions = processes > 1
    parent_pipe = os.pipe() if processes > 1 else None
    try:
        # With several processes, only the children return from this call.
        server = pn.io.server.get_server(
            {ROUTE: lambda: _page(lessons, handed_over)},
            address=address,
            port=port,
            title=TITLE,
            check_unused_sessions_milliseconds=5000,
            num_procs=processes,
        )
    except OSError as error:
        advice = ". Choose another --port" if error.errno == errno.EADDRINUSE else ""
        raise ValueError(f"cannot listen on {address}:{port}: {error.strerror}{advice}") from None
    if parent_pipe:
        # Tornado's children would outlive their parent and hold the port.
        os.close(parent_pipe[1])
        end_with_parent(parent_pipe[0])
    if not task_id():
        announce(f"http://{host}:{port}{ROUTE}")
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # stop at once, even in the middle of a solve
    server.start()
    server.io_loop.start()


def _allow(origins: Sequence[str]) -> None:
    """Browsers send an origin in lower case. Bokeh's argument for this would refuse an IPv6 one."""
    allowed = list(settings.allowed_ws_origin())
    for origin in origins:
        parts = re.fullmatch(r"(\[[\da-f:.]+\]|[^:/\s]+)(:\d+)?", origin.lower())
        if not parts:
            raise ValueError(f"--allow-origin is {origin!r}; give HOST or HOST:PORT")
        allowed.append("*" if origin == "*" else parts[1] + (parts[2] or ":80"))
    settings.allowed_ws_origin.set_value(allowed)


def _page(lessons: Sequence[Path], handed_over: Path | None) -> pn.viewable.Viewable:
    # Panel sets this as it writes the HTML. A process that gets only the websocket would
    # otherwise send the browser to a CDN for stylesheets.
    pn.state.curdoc.template_variables.setdefault("dist_url", LOCAL_DIST)
    request = pn.state.curdoc.session_context.request
    if (request.host or "").startswith("["):
        request.host = "localhost"  # Panel cannot split an IPv6 host, and we never read it
    return serve_page(lessons, handed_over)


def end_with_parent(reader: int) -> None:
    """Exit when the pipe from the parent closes, which it does even if the parent is killed."""

    def watch() -> None:
        os.read(reader, 1)
        os._exit(0)

    threading.Thread(target=watch, name="esd-parent-watch", daemon=True).start()
