"""Puts one user's page together."""

import asyncio
from collections.abc import Callable, Mapping

import panel as pn
import panel_material_ui as pmui

from ..files.links import scenario_at
from ..results.spectrum import Solve, is_quick, solve_scenario
from ..views.browser import Browser
from ..views.controls.sidebar import Sidebar
from ..views.header.address import AddressBar
from ..views.header.export import ExportMenu
from ..views.header.lessons import Lessons
from ..views.header.share import share_button
from ..views.plots.density import Density
from ..views.status import Status
from ..views.tabs.strip import Tabs
from ..work.controls import Controls
from ..work.engine import Engine
from ..work.jobs import Dispatch
from ..work.state import Store
from . import process
from .template import template

TITLE = "ESD Explorer"


def serve_page() -> pmui.Page:
    """The page for the current session, opened as its address asks."""
    process.prepare()
    query = {
        key: values[0].decode(errors="replace") for key, values in pn.state.session_args.items()
    }
    store = _opening_store(query)
    if is_quick(store.scenario):
        store.publish(Solve, solve_scenario(store.scenario))

    def start() -> None:
        context = pn.state.curdoc.session_context
        process.send_without_delay(context.session)
        loop = context.server_context.application_context.io_loop.asyncio_loop
        engine: Engine = Engine(store, loop, _dispatcher(loop, on_gone=lambda: engine.close()))
        pn.state.on_session_destroyed(lambda _: engine.close())
        engine.update()

    # What changes while the browser is still connecting never reaches it.
    pn.state.onload(start)
    return build_page(store, query)


def _opening_store(query: Mapping[str, str]) -> Store:
    try:
        # Data that the browser kept can only be asked for once it has connected.
        return Store(scenario_at({} if "kept" in query else query))
    except ValueError as error:
        store = Store(scenario_at({}))
        store.complain(f"The link was not opened. {error}")
        return store


def _dispatcher(loop: asyncio.AbstractEventLoop, on_gone: Callable[[], None]) -> Dispatch:
    document = pn.state.curdoc

    def schedule(change: Callable[[], None]) -> None:
        def paint() -> None:
            with pn.io.hold(document):
                change()

        # Bokeh keeps a closed page's session for a while. Its work should stop at once.
        session = document.session_context and document.session_context.session
        if session and session.connection_count:
            document.add_next_tick_callback(paint)
        else:
            on_gone()

    return lambda change: loop.call_soon_threadsafe(schedule, change)


def build_page(store: Store, query: Mapping[str, str]) -> pmui.Page:
    controls = Controls(store)
    density = Density(controls)
    top = pn.Column(Status(store), density, sizing_mode="stretch_both", styles={"flex": "1.15 1 0"})
    sidebar, bottom = pn.Column(sizing_mode="stretch_width"), pn.Column(sizing_mode="stretch_both")
    header, lessons = pn.Row(sizing_mode="stretch_width", align="center"), Lessons(store)

    def add_controls() -> None:
        with pn.io.hold(freeze=True):
            density.add_switches()
            sidebar.objects, bottom.objects = [Sidebar(controls)], [Tabs(controls)]
            browser = Browser(store.complain)
            AddressBar(store, browser, query)
            buttons = lessons.menu(), share_button(store, browser), ExportMenu(store, browser)
            header.objects = [pn.HSpacer(), *buttons, browser]

    # The plot comes first. The controls, which take longer to draw, fill their places after it.
    pn.state.onload(add_controls)
    plots = pn.Column(top, bottom, sizing_mode="stretch_both", styles={"min-width": "0"})
    main = pn.Row(plots, lessons.beside, sizing_mode="stretch_both")
    return template(title=TITLE, header=[header], sidebar=[lessons.above, sidebar], main=[main])
