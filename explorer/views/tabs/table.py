"""A table in the Data tab: the answer first, then either the findings or how it was read."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import panel as pn
import param
from markupsafe import Markup

from ...plots.signal import count_scree, fit_scree
from ...reading import Advice
from ...scenario.wording import counted
from ...tables.models import MODELS, Modelled
from ...work.state import Store
from ...work.table import TASK, Choices, Outcome, study_table
from ..charts.chart import Chart, few_ticks
from ..charts.key import key_of
from ..controls.widgets import button, segments
from ..style import Text, arrange, look, paragraphs
from ..table import table
from .preview import ROLES, Preview

ACTIVITIES = {"fitted": "Fitting", "noise": "Counting the components of", "classes": "Reading"}


class TableView(pn.viewable.Viewer):
    model = param.Selector(
        objects={name.capitalize(): name for name in MODELS}, default=None, allow_None=True
    )
    unfolded = param.Boolean(label="Columns and options")

    def __init__(self, store: Store, as_covariance: Callable[[str, bytes], None]) -> None:
        super().__init__()
        self._store, self._as_covariance = store, as_covariance
        #: The latest, whose outcome may not be here yet. A quick second click builds on them.
        self.choices: Choices | None = None
        self._outcome: Outcome | None = None
        self._cancel: Callable[[], None] | None = None
        self._drawn: Outcome | None = None
        self._headline, self._brief = Text("headline"), Text("brief")
        self._bar = pn.indicators.Progress(**look("progress", sizing_mode=None, width=110))
        self._busy = pn.Row(
            self._bar, button("Cancel", self.cancel, "framed"), **look("busy", sizing_mode=None)
        )
        self._chart, self._key = Chart(adjust=few_ticks(up=4, whole=True)), Text("legend")
        self._scree = pn.Column(self._key, self._chart, **look("scree", height=275))
        self._findings, self._preview = pn.Column(**look("findings")), Preview(self._choose)
        self._body = pn.Row(self._scree, self._findings, **look("answer"))
        fold = pn.widgets.Toggle.from_param(
            self.param.unfolded, **look("fold small", sizing_mode=None)
        )
        self._summary = pn.Row(fold, self._brief, **look("summary"))
        top = pn.Row(segments(self.param.model), self._headline, self._busy, **look("verdict"))
        self._layout = pn.Column(
            top, self._body, self._summary, self._preview, **look(visible=False)
        )
        # Advice that still holds keeps its button, which may be under the pointer.
        self._advice = lru_cache(16)(self._new_advice)
        store.param.watch(self._show_progress, "progress")

    def __panel__(self) -> pn.Column:
        return self._layout

    def study(self, choices: Choices, load: bool = True) -> None:
        if not self._outcome or self._outcome.choices.file is not choices.file:
            self._outcome, self.unfolded = None, False
        self._stop()
        self.choices = choices
        self._cancel = study_table(self._store, choices, self._show, load)
        self._say(choices.model, f"{ACTIVITIES[choices.model]} {choices.file.name}…", "pending")

    def follow(self, outcome: Outcome | None) -> None:
        """A lesson or a link may bring a sample's model, and a preset may take a table's away."""
        self._stop()
        origin = self._store.scenario.table
        if outcome and outcome.describes(self._store.scenario):
            self._show(outcome)
        elif origin and origin.sample:
            self.study(Choices.of_sample(origin.sample, origin.model), load=False)
        else:
            self.choices, self._outcome = outcome and outcome.choices, outcome
            self._set_aside(
                f"The plot no longer shows {outcome.choices.file.name}." if outcome else ""
            )

    def cancel(self) -> None:
        if self._cancel:
            self._set_aside("Cancelled.")

    def _set_aside(self, reason: str) -> None:
        """Keep the file and the choices, but show no answer."""
        self._stop()
        self._say(None, f"{reason} Choose a model.")

    def _stop(self) -> None:
        if self._cancel:
            self._cancel()
            self._cancel = None

    def _show(self, outcome: Outcome) -> None:
        self.choices, self._outcome, self._cancel = outcome.choices, outcome, None
        if modelled := outcome.modelled:
            self._say(outcome.choices.model, modelled.answer.headline)
        else:
            self._say(outcome.choices.model, outcome.problem, "problem")
            self.unfolded = True

    def _say(self, model: str | None, headline: str, kind: str = "") -> None:
        self._said = self.model = model
        self._headline.show(Markup('<h2 class="{}">{}</h2>').format(kind, headline))
        self._busy.visible = kind == "pending"
        self._arrange()

    @param.depends("unfolded", watch=True)
    def _arrange(self) -> None:
        """The findings and the unfolded preview take turns, so that neither needs scrolling."""
        outcome, modelled = self._outcome, self._outcome and self._outcome.modelled
        self._layout.visible, self._summary.visible = self.choices is not None, outcome is not None
        self._body.visible = bool(modelled and self.model and not self.unfolded)
        pn.panel(self._preview).visible = bool(outcome and self.unfolded)
        if outcome is None:
            return
        notes = modelled.notes if modelled and not self.unfolded else []
        brief = f"{counted(len(notes), 'note')}: {' '.join(notes)}" if notes else ""
        shape = modelled.shape if modelled else outcome.choices.file.name
        self._brief.show(Markup("{}<span>{}</span>").format(shape, brief))
        if self.unfolded:
            self._preview.show(outcome)
        elif modelled and outcome is not self._drawn:
            self._drawn = outcome
            self._draw(modelled, outcome.choices.model)

    def _draw(self, modelled: Modelled, model: str) -> None:
        study, answer = modelled.study, modelled.answer
        cells = table(answer.cells[0], answer.cells[1:]) if answer.cells else Markup()
        said = Text("report", cells + paragraphs(answer.lines))
        arrange(
            self._findings,
            *map(self._advice, study.warnings),
            said,
            *map(self._advice, answer.advice),
        )
        self._scree.visible = model != "classes"
        if self._scree.visible:
            picture = (
                fit_scree(study.fit()) if model == "fitted" else count_scree(study.detection())
            )
            self._chart.show(picture)
            self._key.show(key_of(picture.marks))

    def _new_advice(self, advice: Advice) -> pn.Row:
        remedy = button(advice.button, partial(self._choose, advice.option, advice.value), "framed")
        return pn.Row(Text(content=advice.reason), remedy, **look("advice"))

    def _show_progress(self, _: object) -> None:
        self._bar.value = round(100 * self._store.progress.get(TASK, 0)) or -1

    @param.depends("model", watch=True)
    def _choose_model(self) -> None:
        if self.model != self._said:
            self.unfolded = False
            self._choose("model", self.model)

    def _choose(self, option: str, value: Any) -> None:
        if (choices := self.choices) is None:
            return
        if option == "covariance":
            self._as_covariance(choices.file.name, choices.file.data)
        elif option not in ROLES:
            self.study(choices.with_option(option, value))
        elif self._outcome:
            label = choices.options.label
            label = self._outcome.contents.label if label is None else label
            for column in value:
                choices = choices.with_role(column, option, label)
            self.study(choices)
