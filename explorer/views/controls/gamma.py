"""The γ slider, with marks at the critical values, a menu of them, and the play button."""

from functools import partial

import panel as pn

from ...results.critical import known_critical
from ...results.more_rows import NextSplit, rows_in_words
from ...results.tail import has_tail
from ...scenario.parameters import GAMMA, sweeping
from ...work.controls import Controls
from ...work.cost import is_small
from ..style import Text, look
from .widgets import CRITICAL, Action, Menu, button, slider


def gamma_controls(controls: Controls) -> list[pn.viewable.Viewable]:
    store, gamma, rows = (
        controls.store,
        slider(controls.param.gamma, log=True),
        Text("note"),
    )
    play = button("Play", lambda: setattr(store, "playing", not store.playing), "play")
    menu = Menu("Critical γ", "jump")

    def show() -> None:
        critical = known_critical(store.scenario, store.results, GAMMA)
        gamma.marks = list(critical or ())
        menu.offer(_critical_items(controls, critical))
        words = rows_in_words(store.scenario, store.result(NextSplit))
        rows.show(words)
        rows.visible = bool(words)

    def label_play(_: object) -> None:
        label = "Stop" if store.playing else "Play"
        play.param.update(label=label, css_classes=["button", label.lower()])

    store.param.watch(label_play, "playing")
    store.follow(show, *CRITICAL, NextSplit)
    return [gamma, rows, pn.Row(play, menu, **look("buttons"))]


def _critical_items(
    controls: Controls, critical: tuple[float, ...] | None
) -> dict[str, Action | None]:
    store = controls.store

    def open_sweep() -> None:
        opened = {("view", "tab"): "splitting", ("view", "splitting"): "sweep"}
        store.act(lambda scenario: sweeping(scenario, None) | opened)

    if critical:
        jump = partial(setattr, controls, "gamma")
        return {f"γ* = {gamma:.6g}": partial(jump, float(f"{gamma:.7g}")) for gamma in critical}
    if has_tail(store.scenario):
        return {"Not known for Student rows": None}
    if critical is not None:
        return {"None in the slider's range": None}
    if is_small(store.scenario):
        return {"Searching…": None}
    return {"Find them in the Splitting tab": open_sweep}
