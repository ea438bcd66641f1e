"""The Data tab: bring in covariances, a table, observed eigenvalues or a saved scenario."""

from collections.abc import Callable
from functools import partial
from typing import Literal, TypeVar

import panel as pn
from markupsafe import Markup

from ...files import imports
from ...files.stored import from_json
from ...reading import Read, read_covariances, read_draws
from ...results.detection import Verdict
from ...results.observed import Judged
from ...results.verdict import verdict
from ...scenario.presets import SAMPLES
from ...scenario.settings import Origin, Scenario
from ...tables.study import TableFile
from ...work.controls import Controls
from ...work.history import Source
from ...work.table import TASK, Choices, Outcome
from ..controls.populations import numbered_names
from ..controls.widgets import button, entry, field, optional_number, select, upload
from ..style import Text, look, paragraphs
from .table import TableView

HELP = [
    "Bring a table with a row for each observation, to learn which eigenvalues are signal and what "
    "its covariance really is. Or bring a covariance, or eigenvalues that you observed.",
    "CSV and other text, xlsx, xls, ods, Parquet, npy, npz, .mat, Matrix Market, ARFF, GCT and GEO "
    "files are read, also zipped, up to 50 MB.",
]

Content = TypeVar("Content")


class DataTab(pn.viewable.Viewer):
    def __init__(self, controls: Controls) -> None:
        super().__init__()
        store = self._store = controls.store
        self._problem = ""
        self._lines: list[str] = []
        self._followed: tuple[int, Origin | None] | None = None
        #: The populations that an uploaded covariance goes into.
        self._target: Literal["all", "new"] | int = "all"
        self._table, self._report = TableView(store, self._covariances), Text("report")
        self._clear = button("Clear", self._clear_observed)
        reading = controls.reading.param
        self._options = pn.Row(
            entry(reading.columns, optional_number, classes="medium"),
            field(reading.singular_values),
            **look("settings"),
        )
        sources = pn.Column(
            upload(store, "Data table…", "A row for each observation.", self._new_table),
            *(
                button(f"Try the {name} sample", partial(self._study_sample, name))
                for name in SAMPLES
            ),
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
        results = pn.Column(self._report, self._options, self._table, **look("results"))
        self._layout = pn.Row(sources, results, **look("tab stacking", sizing_mode="stretch_both"))
        store.param.watch(lambda _: self._show(), "loaded")
        store.follow(self._show, Verdict)

    def __panel__(self) -> pn.Row:
        return self._layout

    @property
    def _targets(self) -> dict[str, str | int]:
        populations = numbered_names(self._store.scenario)
        return {"All populations": "all", "A new population": "new", **populations}

    def _read(
        self, name: str, read: Callable[[], Content], then: Callable[[Content], None]
    ) -> None:
        """Read in the background. If that fails, the scenario stays as it is."""

        def attempt() -> Content | ValueError:
            try:
                return read()
            except ValueError as error:
                return error

        def finish(result: Content | ValueError) -> None:
            try:
                if isinstance(result, ValueError):
                    raise result
                then(result)
            except ValueError as error:
                self._refuse(f"{name} was not used. {error}")

        self._table.cancel()
        self._store.work(TASK, attempt, finish)

    def _load(self, scenario: Scenario, report: list[str]) -> None:
        self._store.load(scenario, Source(report))

    def _apply(self, imported: imports.Imported) -> None:
        self._load(self._store.scenario.edited(imported.edits), imported.report)

    def _covariances(self, name: str, data: bytes) -> None:
        def use(read: Read) -> None:
            self._apply(imports.from_covariances(self._store.scenario, name, read, self._target))

        self._read(name, lambda: read_covariances(name, data), use)

    def _observed(self, name: str, data: bytes) -> None:
        self._read(name, lambda: imports.from_observed(name, *read_draws(name, data)), self._apply)

    def _open(self, name: str, data: bytes) -> None:
        report = [f"Opened {name}."]
        self._read(name, lambda: from_json(data), lambda scenario: self._load(scenario, report))

    def _new_table(self, name: str, data: bytes) -> None:
        self._study(Choices(TableFile(name, data)))

    def _study_sample(self, name: str) -> None:
        self._study(Choices.of_sample(name))

    def _study(self, choices: Choices) -> None:
        self._problem, self._lines = "", []
        self._table.study(choices)
        self._show_report()

    def _clear_observed(self) -> None:
        self._lines, self._problem = [], ""
        self._store.act(lambda _: {("observed",): (), ("observed_as",): {}})

    def _refuse(self, message: str) -> None:
        self._problem = message
        self._show()

    def _show(self) -> None:
        scenario = self._store.scenario
        if self._target not in self._targets.values():
            self._target = "all"
        if not self._store.shows("data"):
            return
        self._clear.visible = self._options.visible = bool(scenario.observed) and not scenario.table
        if (state := (self._store.loaded, scenario.table)) != self._followed:
            # Show the file that came with the scenario, also after an Undo or a Redo.
            self._followed, report = state, self._store.source.report
            self._lines, self._problem = report if isinstance(report, list) else [], ""
            self._table.follow(report if isinstance(report, Outcome) else None)
        self._show_report()

    def _show_report(self) -> None:
        judged = self._store.result(Verdict)
        said = (
            verdict(judged) if isinstance(judged, Judged) and not self._store.scenario.table else []
        )
        problem = Markup('<p class="problem">{}</p>').format(self._problem) * bool(self._problem)
        is_idle = not (said or self._table.choices)
        shown = problem + paragraphs([*said, *(self._lines or (HELP if is_idle else []))])
        self._report.show(shown)
        self._report.visible = bool(shown)
