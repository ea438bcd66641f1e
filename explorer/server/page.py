"""Puts one user's page together."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import panel as pn

from ..files.lessons import LESSONS
from ..files.links import scenario_at
from ..files.stored import from_json
from ..results.spectrum import Solve
from ..views.charts.density import Density
from ..views.charts.direct import DirectChart
from ..views.components.browser import Browser
from ..views.controls.sidebar import sidebar
from ..views.header.address import AddressBar
from ..views.header.bar import header_bar
from ..views.header.dialog import Dialog
from ..views.header.lessons import Lessons
from ..views.style import look
from ..views.tabs.strip import Tabs
from ..work.controls import Controls
from ..work.cost import is_tiny
from ..work.engine import Engine
from ..work.schedule import plan_for
from ..work.state import Store
from . import connection
from .frame import Frame
from .turns import in_turn


def serve_page(extra_lessons: Sequence[Path] = (), handed_over: Path | None = None) -> Frame:
    """The page for the current session, opened as its address asks.

    `handed_over` is a notebook's folder of scenario files, one of which the address may name.
    """
    query = {
        key: values[0].decode(errors="replace") for key, values in pn.state.session_args.items()
    }
    pn.extension("filedropper")
    store, roots = _opening_store(query, handed_over), [LESSONS, *extra_lessons]
    lessons = Lessons(store, roots)
    lessons.go_to(query)
    if is_tiny(store.scenario) and (plan := plan_for(Solve, store)):
        store.publish(Solve, *plan.job(lambda _: None))

    page, add_tab = build_page(store, lessons, query)

    def start() -> None:
        document = pn.state.curdoc
        context = document.session_context
        loop = context.server_context.application_context.io_loop.asyncio_loop
        connection.disable_nagle(context.session)
        if connection.QUEUE_CAN_STALL:
            connection.keep_flushing(document, loop)
        dispatch = connection.dispatcher(document, loop, on_closed=lambda: engine.close())
        engine: Engine = Engine(store, loop, dispatch)
        pn.state.on_session_destroyed(lambda _: engine.close())
        engine.update()
        # The plot and the controls come first. The open tab fills its place after them.
        in_turn(loop, dispatch, add_tab)

    # What changes while the browser is still connecting never reaches it.
    pn.state.onload(start)
    return page


def _opening_store(query: Mapping[str, str], handed_over: Path | None) -> Store:
    try:
        for file in handed_over.iterdir() if handed_over else ():
            if file.name == query.get("file"):
                return Store(from_json(file.read_bytes()))
        # Data that the browser kept can only be asked for once it has connected.
        return Store(scenario_at({} if "kept" in query else query))
    except ValueError as error:
        store = Store(scenario_at({}))
        store.complain(f"The link was not opened. {error}")
        return store


def build_page(
    store: Store, lessons: Lessons, query: Mapping[str, str]
) -> tuple[Frame, Callable[[], None]]:
    """The page with its plot and its controls, and the function that adds the open tab."""
    controls = Controls(store)
    tabs, browser = Tabs(controls), Browser(store)
    dialog = Dialog(browser)
    AddressBar(store, browser, query, lessons)
    page = Frame(
        header=header_bar(store, lessons, browser, dialog),
        top=pn.panel(Density(controls, DirectChart)),
        side=pn.Column(lessons.above, sidebar(controls), **look()),
        tabs=pn.panel(tabs),
        lesson=lessons.beside,
        dialog=pn.panel(dialog),
        browser=browser,
    )
    return page, tabs.show
