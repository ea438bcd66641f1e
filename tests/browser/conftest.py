import re
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import sync_playwright

from explorer.files.links import link_of, scenario_at
from tests.browser import chromium
from tests.browser.driver import Explorer, free_port, running, shipped_command


@pytest.fixture(scope="session")
def server_log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log.txt"


@pytest.fixture(scope="session")
def address(server_log):
    port = free_port()
    with server_log.open("a") as log, running(shipped_command(port), port, stdout=log, stderr=log):
        yield f"http://127.0.0.1:{port}/explorer"


# Playwright runs an event loop, which must end before other modules start theirs.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def visit(browser, address, server_log):
    """Opens pages. Any console error, outside request or server traceback fails the test.

    `tab="data"` opens on the tab that has no plot, which halves the cost of each change.
    """
    server_log.write_text("")
    contexts = [browser.new_context(viewport={"width": 1440, "height": 900})]
    opened = []

    def open_page(query="", script="", tab="", **device):
        if tab:
            scenario = scenario_at(dict(parse_qsl(query.removeprefix("?"))))
            query = "?" + link_of(scenario.edited({("view", "tab"): tab}))
        if device:
            contexts.append(browser.new_context(**device))
        opened.append(Explorer(contexts[-1].new_page()))
        if script:
            opened[-1].page.add_init_script(script)
        return opened[-1].open(query if query.startswith("http") else address + query)

    yield open_page
    log = server_log.read_text()
    for context in contexts:
        context.close()
    assert [fault for app in opened for fault in app.faults] == []
    # A page that closes in mid-message leaves a traceback of Tornado's own.
    assert not re.search(r"^(?!tornado\.)[\w.]*(Error|Exception)\b", log, re.MULTILINE), log
