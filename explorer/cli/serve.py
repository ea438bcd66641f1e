"""Serve the page at /explorer."""

import argparse
import errno
import signal
import socket
import webbrowser

import panel as pn

from ..page import TITLE, serve_page

ROUTE = "/explorer"
EVERY_INTERFACE = ("0.0.0.0", "::")


def run(arguments: argparse.Namespace) -> int:
    address, port = arguments.address, arguments.port
    if not 1 <= port <= 65535:
        raise ValueError(f"--port is {port}; give a number from 1 to 65535")
    if arguments.num_procs < 1:
        raise ValueError(f"--num-procs is {arguments.num_procs}; give 1 or more")
    host = (
        "127.0.0.1" if address in EVERY_INTERFACE else f"[{address}]" if ":" in address else address
    )
    hosts = {host, "localhost", *[socket.gethostname().lower()] * (address in EVERY_INTERFACE)}
    try:
        server = pn.io.server.get_server(
            {ROUTE: serve_page},
            address=address,
            port=port,
            websocket_origin=[*(f"{name}:{port}" for name in hosts), *arguments.allow_origin],
            title=TITLE,
            check_unused_sessions_milliseconds=5000,
            num_procs=arguments.num_procs,
        )
    except OSError as error:
        taken = error.errno == errno.EADDRINUSE
        raise ValueError(
            f"cannot listen on {address}:{port}: {error.strerror}"
            + ". Choose another --port" * taken
        ) from None
    url = f"http://{host}:{port}{ROUTE}"
    print(f"ESD Explorer is at {url} (Ctrl+C stops it)", flush=True)
    if not arguments.no_browser and arguments.num_procs == 1:
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # stop at once, even in the middle of a solve
    server.start()
    server.io_loop.start()
    return 0
