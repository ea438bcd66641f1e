"""The Lessons menu, and the open lesson's text beside the live plots."""

from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.custom import JSComponent

from .. import palette
from ..lessons import LESSONS, Lesson, lesson_titles, read_lesson
from ..scenario import Scenario
from ..state import Store

#: A narrower window has no room for a third column, so the text moves above the controls.
WIDE_SCREEN = "(min-width: 1340px)"
BESIDE = f"""
:host {{ width: 320px; }}
section {{ height: calc(100vh - 54px); border-left: 1px solid #8885; font-size: 16px; }}
.text {{ flex: 1 1 0; }}
@media not {WIDE_SCREEN} {{ :host {{ display: none !important; }} }}"""
ABOVE = f"""
:host {{ width: 100%; }}
section {{ max-height: 60vh; border-bottom: 2px solid #8888; font-size: 14px; line-height: 1.35; }}
@media {WIDE_SCREEN} {{ :host {{ display: none !important; }} }}"""


class Card(JSComponent):
    """One step. Its buttons send "back", "next" or "leave"."""

    step = param.Dict(default={}, doc="The title, heading, html, number and count to show.")
    pressed = param.Callable()

    _rename = {"pressed": None}  # noqa: RUF012
    _esm = """
    // pn.extension("mathjax") would put Bokeh's 1.8 MB bundle ahead of every first plot.
    // So fetch it from beside Bokeh's own script when the first formula is shown.
    const mathjax = () => window.lessonMathJax ??= new Promise((resolve, reject) => {
      const core = /bokeh(-[\\d.]+)?(\\.min)?\\.js(\\?.*)?$/
      const script = document.createElement("script")
      script.src = [...document.scripts].find(other => core.test(other.src)).src
        .replace(core, "bokeh-mathjax$1$2.js")
      script.onload = () => resolve(Bokeh.require("models/text/mathjax/index"))
      script.onerror = error => { window.lessonMathJax = null; reject(error) }
      document.head.append(script)
    })

    async function typeset(formula) {
      const tex = formula.textContent, display = formula.tagName == "DIV"
      formula.replaceChildren((await mathjax()).tex2svg(tex, {display}))
      Object.assign(formula, {role: "math", ariaLabel: tex})
    }

    export function render({model}) {
      const box = document.createElement("section")
      box.ariaLabel = "Lesson"
      box.innerHTML = `<nav><button name="back">Back</button><span></span>
        <button name="next"></button><button name="leave">Leave</button></nav>
        <div class="text" tabindex="0" aria-live="polite"><small></small><h2></h2><div></div></div>`
      const [back, place, next, leave] = box.firstChild.children
      const text = box.lastChild, [title, heading, body] = text.children
      for (const button of [back, next, leave]) button.onclick = () => model.send_msg(button.name)
      const show = () => {
        const step = model.step
        title.textContent = step.title
        heading.textContent = step.heading
        place.textContent = `${step.number} of ${step.count}`
        back.disabled = step.number == 1
        next.textContent = step.number == step.count ? "Finish" : "Next"
        body.innerHTML = step.html
        for (const link of body.querySelectorAll("a")) link.target = "_blank"
        body.querySelectorAll(".math").forEach(typeset)
        text.scrollTop = 0
      }
      model.on("step", show)
      show()
      return box
    }"""
    _stylesheets = [  # noqa: RUF012
        f"""
        section {{ display: flex; flex-direction: column; box-sizing: border-box;
                   font-family: Roboto, sans-serif; line-height: 1.45;
                   background: color-mix(in srgb, {palette.CURVE} 7%, Canvas); }}
        nav {{ display: flex; align-items: center; gap: 8px; padding: 8px 14px 6px; }}
        nav span {{ white-space: nowrap; font-variant-numeric: tabular-nums; }}
        button {{ font: 500 14px Roboto, sans-serif; padding: 6px 12px; cursor: pointer;
                  color: inherit; background: none; border: 1px solid #888; border-radius: 4px; }}
        button:disabled {{ opacity: 0.4; cursor: default; }}
        button[name=next] {{ color: white; background: #1b6cae; border-color: #1b6cae; }}
        button[name=leave] {{ margin-left: auto; border-color: transparent; }}
        .text {{ overflow-y: auto; padding: 2px 14px 4px; outline-offset: -2px; }}
        small {{ font-size: 0.9em; opacity: 0.8; }}
        h2 {{ margin: 0; font-size: 1.2em; font-weight: 500; }}
        p, blockquote, div.math {{ margin: 0.55em 0; }}
        blockquote {{ padding-left: 10px; border-left: 3px solid {palette.POPULATIONS[0]}; }}
        a {{ color: inherit; }}
        div.math {{ text-align: center; }}
        .math svg {{ max-width: 100%; }}"""
    ]

    def _handle_msg(self, data: Any) -> None:
        self.pressed(data)


class Lessons:
    """`beside` and `above` are the two places for the text; the window's width picks one."""

    def __init__(self, store: Store, root: Path = LESSONS) -> None:
        self._store, self._root = store, root
        self._lesson: Lesson | None = None
        self._own: Scenario = store.scenario
        self._index = 0
        self.beside = pn.Column(sizing_mode="stretch_height", visible=False)
        self.above = pn.Column(
            sizing_mode="stretch_width",
            styles={"position": "sticky", "top": "52px", "z-index": "5"},
        )

    def menu(self) -> pmui.MenuButton:
        titles = lesson_titles(self._root)
        folders = {f"{n} · {titles[folder]}": folder for n, folder in enumerate(titles, 1)}
        return pmui.MenuButton(
            label="Lessons",
            icon="school",
            items=[{"label": label} for label in folders],
            disabled=not folders,
            variant="text",
            margin=(0, 4),
            sx={"color": "white"},
            on_click=lambda item: self.open(folders[item["label"]]),
        )

    def open(self, folder: Path) -> None:
        try:
            lesson = read_lesson(folder)
        except ValueError as error:
            self._store.notice = str(error)
            return
        if self._lesson is None:
            self._own, self._store.in_lesson = self._store.scenario, True
        self._show(lesson, 0)

    def press(self, button: str) -> None:
        if self._lesson is None:
            return  # the second half of a double click on Leave
        index = max(0, self._index + (1 if button == "next" else -1))
        if button == "leave" or index == len(self._lesson.steps):
            self._leave()
        else:
            self._show(self._lesson, index)

    def _show(self, lesson: Lesson, index: int) -> None:
        self._lesson, self._index, step = lesson, index, lesson.steps[index]
        shown = {
            "title": lesson.title,
            "heading": step.heading,
            "html": step.html,
            "number": index + 1,
            "count": len(lesson.steps),
        }
        with pn.io.hold():
            for place, style in ((self.beside, BESIDE), (self.above, ABOVE)):
                if place.objects:
                    place[0].step = shown
                else:
                    place.objects = [
                        Card(step=shown, pressed=self.press, stylesheets=[style], margin=0)
                    ]
            self.beside.visible = True
            self._store.load(step.scenario)

    def _leave(self) -> None:
        self._lesson, self._store.in_lesson = None, False
        with pn.io.hold():
            self.beside.objects, self.above.objects = [], []
            self.beside.visible = False  # even empty, it would take some room
            self._store.load(self._own)
