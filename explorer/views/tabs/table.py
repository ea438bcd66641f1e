"""A table in the Data tab: the answer first, then either the findings or how it was read."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any, get_args

import panel as pn
import param
from markupsafe import Markup

from ...plots.signal import count_scree, fit_scree
from ...reading import Question, Remedy
from ...scenario.table import TableModel
from ...tables.models import Modelled, Outcome
from ...tables.study import TableFile
from ...work.state import Store
from ...work.table import TASK, TableWork, file_at_hand
from ..charts.chart import Chart, few_ticks
from ..charts.key import key_of
from ..controls.widgets import button, segments, tip
from ..style import Text, arrange, look, paragraphs
from ..table import table
from ..wording import on_page
from .preview import Preview

ACTIVITIES = {"fitted": "Fitting", "noise": "Counting the components of", "classes": "Reading"}
HEADLINE = Markup('<h2 class="{}">{}</h2>')


class TableView(pn.viewable.Viewer):
    """`other_kinds` has what to call if the file turns out to be no table."""

    model = param.Selector(
        objects={name.capitalize(): name for name in get_args(TableModel)},
        default=None,
        allow_None=True,
    )
    unfolded = param.Boolean(label="Columns and options")

    def __init__(
        self, store: Store, work: TableWork, other_kinds: Mapping[str, Callable[[str, bytes], None]]
    ) -> None:
        super().__init__()
        self._store, self._work, self._other_kinds = store, work, other_kinds
        self._said: str | None = None
        self._file: TableFile | None = None
        self._headline, self._brief, self._problem = Text("headline"), Text("brief"), Text()
        self._bar = pn.indicators.Progress(**look("progress", sizing_mode=None, width=110))
        cancel = button("Cancel", work.cancel, "framed")
        self._busy = pn.Row(self._bar, cancel, **look("busy", sizing_mode=None))
        self._again = button("Back to it", lambda: work.choose("model", self.model), "framed")
        self._models = segments(self.param.model)
        top = self._models, self._headline, self._busy, self._again
        self._top = pn.Row(*top, **look("verdict"))
        dismiss = button("Dismiss", work.cancel, "framed")
        self._refusal = pn.Row(self._problem, dismiss, **look("advice problem"))
        self._fold = pn.widgets.Toggle.from_param(
            self.param.unfolded, **look("fold small", sizing_mode=None)
        )
        self._summary = pn.Row(self._brief, self._fold, **look("summary"))
        self._chart, self._key = Chart(adjust=few_ticks(up=4, whole=True)), Text("legend")
        self._scree = pn.Column(self._key, self._chart, **look("scree", height=275))
        self._findings, self._report = pn.Column(**look("findings")), Text("report")
        self._body = pn.Row(self._scree, self._findings, **look("answer"))
        self._preview, self._above = Preview(work), pn.Column(**look())
        self._layout = pn.Column(**look())
        # A question that is still open keeps its buttons, which may be under the pointer.
        self._question, self._draw = lru_cache(16)(self._new_question), lru_cache(1)(self._draw_new)
        store.param.watch(self._show_progress, "progress")
        store.param.watch(self._show, "source")
        work.param.watch(self._show, ["pending", "refused"])
        store.follow(self._show)

    def __panel__(self) -> pn.Column:
        return self._layout

    @param.depends("unfolded", watch=True)
    def _show(self, *_: object) -> None:
        """The findings and the unfolded preview take turns, so that neither needs scrolling."""
        store, refused = self._store, self._work.refused
        if not store.shows("data"):
            return
        held, modelled = store.source.table, store.table.modelled if store.table else None
        if (file := held and held.file) is not self._file:
            self._file, self.unfolded = file, False
        is_edited = bool(modelled and not modelled.describes(store.scenario))
        self._said, headline, kind = self._verdict(modelled, is_edited)
        self.model = self._said
        self._headline.show(HEADLINE.format(kind, headline))
        self._busy.visible = bool(self._work.pending)
        self._again.visible = is_edited and not self._work.pending
        self._models.visible = bool(self._said or held) and kind != "awaited"

        is_mending = bool(refused and refused.is_mendable)
        if previewed := refused if is_mending else self.unfolded and store.table:
            self._preview.show(previewed)
        if refused:
            self._problem.show(on_page(f"{refused.file.name} was not used. {refused.problem}"))
        above = [self._refusal, *self._questions(refused, can_stay=False)] if refused else []
        arrange(self._above, *above, is_mending and self._preview)
        if modelled and store.table:
            self._brief.show(modelled.summary)
            self._draw(store.table)
            arrange(self._findings, *self._questions(store.table), self._report)
            self._body.styles = {"opacity": "0.5" if is_edited or self._work.pending else "1"}
        self._fold.visible = not is_mending
        self._body.visible = bool(modelled) and (is_mending or not self.unfolded)
        self._top.visible, self._summary.visible = bool(headline), bool(modelled)
        below = previewed and not is_mending and self._preview
        arrange(self._layout, self._above, self._top, self._summary, self._body, below or None)

    def _verdict(self, modelled: Modelled | None, is_edited: bool) -> tuple[str | None, str, str]:
        """The model that is chosen, the headline, and its class."""
        store, pending = self._store, self._work.pending
        wanted = pending[1] if pending else store.scenario.choices
        if wanted is None:
            held = store.source.table
            said = f"The plot no longer shows {held.file.name}. Choose a model." if held else ""
            return None, said, ""
        if modelled and not pending:
            edited = f"The model is no longer the one from {wanted.name}."
            is_in_doubt = any(q.key not in wanted.dismissed for q in modelled.study.questions)
            answer = "Provisional: " * is_in_doubt + modelled.answer.headline
            return wanted.model, edited if is_edited else answer, ""
        if pending or file_at_hand(store, wanted):
            return wanted.model, f"{ACTIVITIES[wanted.model]} {wanted.name}…", "pending"
        awaited = (
            f"This model came from {wanted.name or 'a table'}, which links and scenario files do "
            "not hold. For its answer and its exports, choose the file again with Data table…"
        )
        return None, awaited + " Your choices are kept." * bool(wanted.name), "awaited"

    def _draw_new(self, outcome: Outcome) -> None:
        assert outcome.modelled
        study, answer, model = (
            outcome.modelled.study,
            outcome.modelled.answer,
            outcome.choices.model,
        )
        cells = table(answer.cells[0], answer.cells[1:]) if answer.cells else Markup()
        notes = Markup('<div class="notes">{}</div>')
        notes = notes.format(paragraphs(map(on_page, outcome.modelled.notes)))
        self._report.show(cells + paragraphs(map(on_page, answer.lines)) + notes)
        self._scree.visible = model != "classes"
        if self._scree.visible:
            is_fit = model == "fitted"
            picture = fit_scree(study.fit()) if is_fit else count_scree(study.detection())
            self._chart.show(picture)
            self._key.show(key_of(picture.marks))

    def _questions(self, outcome: Outcome, can_stay: bool = True) -> list[pn.Row]:
        choices = self._store.scenario.choices
        dismissed = choices.dismissed if choices and can_stay else ()
        asked = (question for question in outcome.questions if question.key not in dismissed)
        return [self._question(question, outcome.file, can_stay) for question in asked]

    def _new_question(self, question: Question, file: TableFile, can_stay: bool) -> pn.Row:
        buttons = [
            button(remedy.button, partial(self._remedy, remedy, file), "framed")
            for remedy in question.remedies
        ]
        if can_stay:
            hint = tip("Keep the table as it was read, and hide this question.")
            buttons.append(button("As it is", partial(self._dismiss, question.key), styles=hint))
        answers = pn.Row(*buttons, **look("buttons", sizing_mode=None))
        return pn.Row(Text("asked", question.text), answers, **look("advice"))

    def _remedy(self, remedy: Remedy, file: TableFile) -> None:
        store = self._store
        if remedy.option in self._other_kinds:
            if store.table and store.table.file is file:
                store.undo_table()
            self._other_kinds[remedy.option](file.name, file.data)
        else:
            self._work.choose(remedy.option, remedy.value, file)

    def _dismiss(self, key: int) -> None:
        if choices := self._store.scenario.choices:
            more = choices.changed("dismissed", (*choices.dismissed, key))
            self._store.act(lambda _: {("data",): more})

    def _show_progress(self, _: Any) -> None:
        self._bar.value = round(100 * self._store.progress.get(TASK, 0)) or -1

    @param.depends("model", watch=True)
    def _choose_model(self) -> None:
        if self.model != self._said:
            self._work.choose("model", self.model)
            self.unfolded = False
