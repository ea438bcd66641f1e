"""The weights of all the populations, and an editor for one of them."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ...files.readers.typed import parse_list, parse_matrix
from ...scenario import edits, palette
from ...scenario.matrix import Matrix
from ...scenario.settings import FAMILIES, Covariance, Scenario
from ...work.state import Store
from .fields import WIDE, Choice, Field, Form, Text, in_pairs, relabel, show_number
from .section import Section
from .slider import Slider

LONGEST_TYPED_LIST = 1000
LARGEST_TYPED_MATRIX = 16


def numbered_names(scenario: Scenario) -> dict[str, int]:
    """Options for choosing a population. The number tells equal names apart."""
    return {f"{k + 1} · {p.name[:40]}": k for k, p in enumerate(scenario.populations)}


class Weights(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, self._form = store, Form(store)
        self._sliders: list[Slider] = []
        self._shown: list[tuple[str, int]] = []
        self._column = pn.Column(sizing_mode="stretch_width")
        store.param.watch(self._rebuild, "scenario")
        self._rebuild()

    def __panel__(self) -> pn.Column:
        return self._column

    def _rebuild(self, *_: object) -> None:
        rows = [(p.name, p.colour) for p in self._store.scenario.populations]
        if rows == self._shown:
            return
        # New widgets are slow to draw, so those that exist are relabelled.
        self._form.clear(keep=len(rows))
        missing = range(len(self._sliders), len(rows))
        self._sliders = self._sliders[: len(rows)] + [
            self._form.add(self._slider(k)) for k in missing
        ]
        for slider, (name, colour) in zip(self._sliders, rows, strict=True):
            slider.dress(f"{name[:24]}: weight α", palette.POPULATIONS[colour])
        if len(rows) != len(self._shown):
            self._column.objects = [slider.view for slider in self._sliders]
        self._shown = rows

    def _slider(self, index: int) -> Slider:
        return Slider(
            self._store,
            ("populations", index, "weight"),
            (0, 1),
            apply=lambda scenario, weight: edits.reweighted(scenario, index, weight),
            read=lambda scenario: scenario.shares[index],
            digits=4,
        )


class Editor(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, self._form = store, Form(store)
        self._layout: object = None
        self._which = pmui.Select(
            label="Edit population", options=numbered_names(store.scenario), size="small", **WIDE
        )
        self._fields = pn.Column(sizing_mode="stretch_width")
        self._which.param.watch(self._select, "value")
        store.param.watch(self._rebuild, "scenario")
        self._rebuild()

    def __panel__(self) -> pn.Column:
        button = partial(pmui.Button, variant="text", size="small", margin=(0, 4))
        buttons = pn.Row(
            button(label="Add", icon="add", on_click=lambda _: self._add(copy=False)),
            button(label="Copy", icon="content_copy", on_click=lambda _: self._add(copy=True)),
            button(label="Remove", icon="delete", on_click=self._remove),
        )
        return pn.Column(buttons, self._which, self._fields, sizing_mode="stretch_width")

    def _add(self, copy: bool) -> None:
        like = self._store.scenario.populations[self._which.value] if copy else None
        with pn.io.hold():
            if self._store.act(lambda scenario: edits.added(scenario, like)):
                self._which.value = len(self._store.scenario.populations) - 1

    def _remove(self, _: object) -> None:
        with pn.io.hold():
            self._store.act(lambda scenario: edits.removed(scenario, self._which.value))

    def _select(self, event: Any) -> None:
        with pn.io.hold():
            self._rebuild()
            self._store.forget(("populations", event.old))

    def _rebuild(self, *_: object) -> None:
        scenario = self._store.scenario
        index, names = (
            min(self._which.value, len(scenario.populations) - 1),
            numbered_names(scenario),
        )
        spec = scenario.populations[index].covariance
        layout = index, spec.family, _typeable(spec)
        if layout != self._layout:
            self._layout = layout
            self._form.clear()
            self._fields.objects = self._build(index, spec.family, layout[2])
        if list(names) != self._which.labels:
            relabel(self._which, names, value=index)

    def _build(self, index: int, family: str, typeable: bool) -> list[Any]:
        store, add = self._store, self._form.add
        path = ("populations", index, "covariance")
        families = {words: key for key, (words, _) in FAMILIES.items()}
        own = FAMILIES[family][1]
        long = [name for name in own if name in ("eigenvalues", "multiplicities", "matrix")]
        short = [name for name in own if name not in long]
        too_long = pmui.Typography("Too many entries to edit here.", variant="body2", **WIDE)
        return [
            add(Text(store, ("populations", index, "name"), str, str)),
            add(
                Choice(
                    store, (*path, "family"), families, lambda s, f: edits.refamilied(s, index, f)
                )
            ),
            *([add(self._field(index, name)) for name in long] if typeable else [too_long]),
            *in_pairs([add(self._field(index, name)) for name in short]),
            Section(
                "Scale and rotation", lambda: self._transform(index, family), self._turned(index)
            ),
        ]

    def _turned(self, index: int) -> bool:
        spec = self._store.scenario.populations[index].covariance
        return bool(spec.rotation) or spec.scale != 1

    def _transform(self, index: int, family: str) -> list[Any]:
        # A list has no size of its own, but needs one to be rotated.
        names = ["scale", "seed", *(["size"] if family == "eigenvalues" else [])]
        rotation = Slider(self._store, ("populations", index, "covariance", "rotation"), (0, 1))
        return [
            self._form.add(rotation),
            *in_pairs([self._form.add(self._field(index, name)) for name in names]),
        ]

    def _field(self, index: int, name: str) -> Field:
        text = partial(Text, self._store, ("populations", index, "covariance", name))
        if name in ("eigenvalues", "multiplicities"):
            return text(parse_list, _show_list)
        if name == "matrix":
            return text(parse_matrix, _show_matrix, widget=pmui.TextAreaInput, rows=4, sx=_CODE)
        if name == "size":
            return text(apply=lambda scenario, size: edits.resized(scenario, index, size))
        return text()


def _typeable(spec: Covariance) -> bool:
    if spec.family == "matrix":
        return spec.dense_size <= LARGEST_TYPED_MATRIX
    return spec.family != "eigenvalues" or len(spec.eigenvalues) <= LONGEST_TYPED_LIST


def _exact(value: complex) -> str:
    """The shortest text that reads back as the same number, so that an edit spoils no other."""
    if value.imag:
        return repr(complex(value)).strip("()")
    short = show_number(float(value.real))
    return short if float(short) == value else repr(float(value.real))


def _show_list(values: tuple[float, ...]) -> str:
    return ", ".join(map(_exact, values))


def _show_matrix(matrix: Matrix) -> str:
    return "\n".join(" ".join(map(_exact, row)) for row in matrix.array)


_CODE = {
    "& textarea": {"fontFamily": "monospace", "whiteSpace": "pre", "overflow": "auto !important"}
}
