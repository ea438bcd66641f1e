"""The γ slider, with ticks at the critical values, a menu of them, and the play button."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from ...results.phase import GAMMA_SPAN, is_small, known_gammas
from ...work.state import Store
from .fields import Form
from .slider import Slider


class Gamma(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, self._shown = store, object()
        self._slider = Form(store).add(Slider(store, ("gamma",), GAMMA_SPAN, log=True))
        style: dict[str, Any] = {"variant": "text", "size": "small", "margin": (0, 4)}
        self._play = pmui.Button(width=80, on_click=self._toggle, **style)
        self._menu = pmui.MenuButton(
            label="Critical γ", icon="keyboard_tab", on_click=self._jump, **style
        )
        store.param.watch(self._show, ["scenario", "critical", "phase", "playing"])
        self._show()

    def __panel__(self) -> pn.Column:
        return pn.Column(self._slider, pn.Row(self._play, self._menu), sizing_mode="stretch_width")

    def _show(self, *_: object) -> None:
        store = self._store
        self._play.param.update(
            label="Stop" if store.playing else "Play",
            icon="stop" if store.playing else "play_arrow",
        )
        gammas = known_gammas(store.scenario, store.critical, store.phase)
        shown = gammas, is_small(store.scenario)
        if shown == self._shown:
            return
        self._shown = shown
        self._slider.slider.marks = [{"value": self._slider.position(g)} for g in gammas or ()]
        items: list[dict[str, Any]] = [{"label": f"γ* = {g:.6g}", "gamma": g} for g in gammas or ()]
        if gammas is None:
            items = [
                {"label": "Searching…"}
                if shown[1]
                else {"label": "Find them in the Splitting tab", "search": True}
            ]
        self._menu.items = items or [{"label": "None in the slider's range"}]

    def _jump(self, item: dict[str, Any]) -> None:
        with pn.io.hold():
            if "gamma" in item:
                self._store.set(("gamma",), float(f"{item['gamma']:.7g}"))
            elif "search" in item:
                self._store.act(lambda _: {("view", "tab"): "splitting", ("view", "sweep"): None})

    def _toggle(self, _: object) -> None:
        with pn.io.hold():
            self._store.playing = not self._store.playing
