"""The Data tab: bring in covariances, a table, observed eigenvalues or a saved scenario."""

from collections.abc import Callable
from functools import partial

import panel as pn
from markupsafe import Markup

from ...files import imports
from ...files.stored import from_json
from ...reading import Sheets, read_covariances, read_draws, sheets_in
from ...results.detection import Verdict
from ...results.observed import Judged
from ...results.verdict import verdict
from ...scenario import edits
from ...scenario.presets import SAMPLES
from ...scenario.settings import Scenario
from ...scenario.table import Sample
from ...tables.study import TableFile
from ...work.choice import Choice, Offer
from ...work.controls import Controls
from ...work.history import Report
from ...work.table import TASK, TableWork
from ..controls.populations import numbered_names
from ..controls.widgets import button, entry, field, optional_number, select, upload
from ..style import Text, look, paragraphs
from ..wording import on_page
from .table import TableView

HELP = [
    "Bring a table with a row for each observation, to learn which eigenvalues are signal and what "
    "its covariance really is. Or bring a covariance, or eigenvalues that you observed.",
    "CSV and other text, xlsx, xls, ods, Parquet, npy, npz, .mat, Matrix Market, ARFF, GCT and GEO "
    "files are read, also zipped, up to 50 MB.",
]
#: Scaling the model is offered if the observed values' scale is further from 1 than this.
SCALE_TOLERANCE = 0.1


class DataTab(pn.viewable.Viewer):
    def __init__(self, controls: Controls) -> None:
        super().__init__()
        store = self._store = controls.store
        #: Why the last file that is no table was refused.
        self._refusal: Report | None = None
        #: The populations that an uploaded covariance goes into.
        self._target: imports.Target = "all"
        self._work, self._text = TableWork(store), Text("report")
        other_kinds = {"covariance": self._covariances, "observed": self._observed}
        self._table = TableView(store, self._work, other_kinds)
        self._clear = button("Clear", partial(store.act, lambda _: imports.WITHOUT_OBSERVED))
        self._rescale = button("", self._scale_model, "framed")
        self._sheet = Choice(self._sheets, self._read_sheet)
        reading = controls.reading.param
        self._options = pn.Row(
            pn.widgets.Select.from_param(
                self._sheet.param.value, **look("field long", label="Sheet")
            ),
            entry(reading.columns, optional_number, classes="medium"),
            self._rescale,
            field(reading.singular_values),
            **look("settings"),
        )
        sources = pn.Column(
            upload(store, "Data table…", "A row for each observation.", self._new_table),
            *(button(f"Try the {name} sample", partial(self._sample, name)) for name in SAMPLES),
            upload(store, "Covariance…", "A matrix, a stack, or eigenvalues.", self._covariances),
            select(
                store,
                "Goes into",
                "",
                lambda: (self._targets, self._target),
                partial(setattr, self, "_target"),
            ),
            upload(store, "Observed values…", "Eigenvalues to overlay.", self._observed),
            self._clear,
            upload(store, "Open scenario…", "A file from Export, Save scenario.", self._open),
            **look("sources"),
        )
        results = pn.Column(self._text, self._options, self._table, **look("results"))
        self._layout = pn.Row(sources, results, **look("tab stacking", sizing_mode="stretch_both"))
        store.param.watch(self._forget_refusal, "loaded")
        self._work.param.watch(self._forget_refusal, ["pending", "refused"])
        store.follow(self._show, Verdict)

    def __panel__(self) -> pn.Row:
        return self._layout

    @property
    def _targets(self) -> dict[str, str | int]:
        populations = numbered_names(self._store.scenario)
        return {"All populations": "all", "A new population": "new", **populations}

    @property
    def _report(self) -> Report | None:
        report = self._store.source.report
        return report if report and report.holds(self._store.scenario) else None

    def _read(
        self,
        name: str,
        data: bytes,
        read: Callable[[str | None], tuple[Scenario, list[str]]],
        about: Callable[[Scenario], object],
        sheet: str | None = None,
    ) -> None:
        """In the background. The report holds for as long as `about` gives the same."""
        store, again = self._store, partial(self._read, name, data, read, about)

        def attempt() -> tuple[Scenario | None, list[str], Sheets]:
            try:
                return *read(sheet), sheets_in(name, data, sheet)
            except ValueError as error:
                return None, [f"{name} was not used. {error}"], sheets_in(name, data, sheet)

        def finish(result: tuple[Scenario | None, list[str], Sheets]) -> None:
            made, lines, sheets = result
            report = Report(lines, lambda now: bool(made and about(now) == about(made)))
            if len(sheets.names) > 1:
                report = report._replace(sheets=sheets, read_sheet=again, size=len(data))
            if made:
                store.load(made, store.source._replace(report=report))
            else:
                self._refusal = report
                self._show()

        self._work.cancel()
        store.work(TASK, attempt, finish)

    def _covariances(self, name: str, data: bytes) -> None:
        before, target = self._store.scenario, self._target

        def read(sheet: str | None) -> tuple[Scenario, list[str]]:
            found = read_covariances(name, data, sheet=sheet)
            changes, lines = imports.from_covariances(before, name, found, target)
            return self._store.scenario.edited(changes), lines

        self._read(name, data, read, lambda scenario: scenario.covariances)

    def _observed(self, name: str, data: bytes) -> None:
        def read(sheet: str | None) -> tuple[Scenario, list[str]]:
            draws, notes = read_draws(name, data, sheet)
            changes, lines = imports.from_observed(self._store.scenario, name, draws, notes)
            return self._store.scenario.edited(changes), lines

        self._read(name, data, read, lambda scenario: scenario.observed)

    def _open(self, name: str, data: bytes) -> None:
        self._read(name, data, lambda _: (from_json(data), [f"Opened {name}."]), lambda s: s.model)

    def _new_table(self, name: str, data: bytes) -> None:
        self._work.open(TableFile(name, data))

    def _sample(self, name: Sample) -> None:
        self._work.open(TableFile.of_sample(name))

    def _sheets(self) -> Offer:
        report = self._refusal or self._report
        names, chosen = report.sheets if report and report.sheets.names else Sheets([""])
        return {name: name for name in names[:40]}, chosen

    def _read_sheet(self, name: str) -> None:
        if (report := self._refusal or self._report) and report.read_sheet:
            report.read_sheet(name)

    def _scale_model(self) -> None:
        if isinstance(judged := self._store.result(Verdict), Judged):
            model = judged.solved.scenario  # so that a double click scales it once
            self._store.act(
                lambda _: {**edits.scaled(model, judged.scale), ("observed_as", "scaled"): True}
            )

    def _forget_refusal(self, *_: object) -> None:
        self._refusal = None
        self._show()

    def _show(self) -> None:
        store, scenario, report = self._store, self._store.scenario, self._report
        if self._target not in self._targets.values():
            self._target = "all"
        if not store.shows("data"):
            return
        is_observed, judged = bool(scenario.observed) and not scenario.table, store.result(Verdict)
        judged = judged if is_observed and isinstance(judged, Judged) else None
        self._sheet.refresh()
        sheet, columns, _, singular = self._options
        sheet.visible = len(self._sheet.param.value.objects) > 1
        self._clear.visible = columns.visible = singular.visible = is_observed
        self._rescale.param.update(
            label=f"Scale the model by {judged.scale:.3g}" if judged else "",
            visible=bool(judged and abs(judged.scale - 1) > SCALE_TOLERANCE),
        )
        lines = [*(verdict(judged) if judged else []), *(report.lines if report else [])]
        has_table = store.source.table or scenario.choices or self._work.pending
        is_idle = not (lines or has_table or self._work.refused)
        shown = paragraphs(HELP if is_idle else map(on_page, lines))
        if self._refusal:
            shown = (
                Markup('<p class="problem">{}</p>').format(on_page(*self._refusal.lines)) + shown
            )
        self._text.show(shown)
        self._text.visible = bool(shown)
