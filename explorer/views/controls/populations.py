"""The populations' weights, and the editor of one population."""

from functools import cache, cached_property, partial

import panel as pn

from ...scenario import edits, palette
from ...scenario.covariance import FAMILIES, LAWS
from ...scenario.sampling import sampling
from ...scenario.settings import Scenario
from ...work.controls import Controls, PopulationControls
from ..components.slider import Slider
from ..style import Text, arrange, look
from .lists import long_entry
from .widgets import Fold, button, entry, field, in_pairs, marked_slider, select, stack

LONG_SETTINGS = ("eigenvalues", "multiplicities", "matrix")


def numbered_names(scenario: Scenario) -> dict[str, int]:
    """Options for choosing a population. The number tells equal names apart."""
    return {f"{k + 1} · {p.name[:40]}": k for k, p in enumerate(scenario.populations)}


def weight_sliders(controls: Controls) -> pn.Column:
    """Empty for a lone population, whose weight is always 1."""
    column = pn.Column(**look())

    @cache
    def slider_of(population: PopulationControls) -> Slider:
        def remember(_: object) -> None:
            controls.store.typed_weights[int(population.path[1])] = population.weight

        slider = marked_slider(population.param.weight, digits=4)
        slider.param.watch(remember, "entries")
        return slider

    def show() -> None:
        sliders = (
            list(map(slider_of, controls.populations)) if len(controls.populations) > 1 else []
        )
        for slider, stored in zip(sliders, controls.store.scenario.populations, strict=False):
            colour = palette.POPULATIONS[stored.colour]
            slider.param.update(label=f"{stored.name[:24]}: weight α", colour=colour)
        arrange(column, *sliders)

    controls.store.follow(show)
    return column


class Editor(pn.viewable.Viewer):
    """Each widget is made when it is first needed, and then kept."""

    def __init__(self, controls: Controls) -> None:
        super().__init__()
        self._controls, store = controls, controls.store
        self._store, self._weights = store, weight_sliders(controls)
        adding = [
            button(label, partial(self._add, label == "Copy"), label.lower())
            for label in ("Add", "Copy")
        ]
        self._buttons = pn.Row(*adding, button("Remove", self._remove, "remove"), **look("buttons"))
        edit = partial(setattr, store, "editing")
        self._chooser = select(
            store,
            "Edit population",
            "",
            lambda: (numbered_names(store.scenario), self._index),
            edit,
        )
        self._identity, self._settings = cache(_identity), cache(_settings)
        self._layout = pn.Column(**look())
        store.param.watch(self._show, "editing")
        store.follow(self._show)

    def __panel__(self) -> pn.Column:
        return self._layout

    @property
    def _index(self) -> int:
        return min(self._store.editing, len(self._store.scenario.populations) - 1)

    def _show(self, *_: object) -> None:
        population = self._controls.populations[self._index]
        self._chooser.visible = len(self._controls.populations) > 1
        own = *self._identity(population), self._settings(population, population.covariance.family)
        if sampled := sampling(self._store.scenario):
            self._sampled[0].show(sampled.note)
            self._sampled[1].param.update(
                label=f"Use M = {sampled.better}", visible=bool(sampled.better)
            )
        # The buttons come first, so that a new weight does not move them from under the pointer.
        parts = self._buttons, self._weights, sampled and self._sampled, self._chooser
        arrange(self._layout, *parts, *own)

    @cached_property
    def _sampled(self) -> pn.Column:
        return stack(Text("note"), button("", self._resample, "framed"))

    def _resample(self) -> None:
        if (sampled := sampling(self._store.scenario)) and (size := sampled.better):
            self._store.act(lambda scenario: edits.resized(scenario, None, size))

    def _add(self, copy: bool) -> None:
        like = self._store.scenario.populations[self._index] if copy else None
        if self._store.act(lambda scenario: edits.added(scenario, like)):
            self._store.editing = len(self._store.scenario.populations) - 1

    def _remove(self) -> None:
        self._store.act(lambda scenario: edits.removed(scenario, self._index))


def _identity(population: PopulationControls) -> list[pn.viewable.Viewable]:
    return [
        entry(population.param.name, str, format=str),
        field(population.covariance.param.family),
    ]


def _settings(population: PopulationControls, family: str) -> pn.Column:
    covariance, names = population.covariance, FAMILIES[family].settings
    # A list or a law has a size only when it is rotated.
    size = ["size"] if family in ("eigenvalues", *LAWS) else []
    rotation = covariance.param.rotation
    turning = Fold(
        "Scale and rotation",
        lambda: stack(marked_slider(rotation), in_pairs(covariance, "scale", "seed", *size)),
    )

    def unfold(*_: object) -> None:
        turning.opened = turning.opened or bool(covariance.rotation) or covariance.scale != 1

    covariance.param.watch(unfold, ["rotation", "scale"])
    unfold()
    if family in LAWS:
        return stack(
            *(marked_slider(covariance.param[n], log=n in ("low", "high")) for n in names), turning
        )
    if names[0] in LONG_SETTINGS:
        return stack(*(long_entry(covariance.param[name]) for name in names), turning)
    return stack(in_pairs(covariance, *names), turning)
