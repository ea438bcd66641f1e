"""The ways in which a lecturer starts the server."""

import os
import socket
import subprocess

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.driver import Explorer, free_port, running, shipped_command

QUIET = {"stdout": subprocess.DEVNULL}


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


def works(browser, url):
    app = Explorer(browser.new_page()).open(f"{url}/explorer?preset=two-deltas")
    app.type("Aspect ratio", 0.9)
    expect(app.status).to_contain_text("1 bulk ")
    app.page.close()
    return app.faults


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Windows allows one process")
def test_several_processes_serve_and_stop_together(browser):
    port = free_port()
    with running(shipped_command(port, "--num-procs", "2"), port, **QUIET) as server:
        assert works(browser, f"http://127.0.0.1:{port}") == []
        children = psutil.Process(server.pid).children()
        assert len(children) == 2
    _, alive = psutil.wait_procs(children, timeout=5)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)


@pytest.mark.skipif(not has_ipv6(), reason="this machine has no IPv6 loopback")
def test_an_ipv6_address_and_an_origin_in_capitals(browser):
    port = free_port()
    options = "--address", "::1", "--allow-origin", f"Class.LOCALHOST:{port}"
    with running(shipped_command(port, *options), port, host="::1", **QUIET):
        assert works(browser, f"http://[::1]:{port}") == []
        # Chromium resolves each name below localhost to this machine by itself.
        faults = works(browser, f"http://class.localhost:{port}")
    assert all(f"//class.localhost:{port}/" in fault for fault in faults)
