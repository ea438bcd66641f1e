"""The Data tab: bring in covariances, a table, observed eigenvalues or a saved scenario."""

import html
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ...files import imports
from ...files.readers.read import read_covariances, read_draws, read_table
from ...files.readers.tables import Table
from ...files.stored import from_json
from ...results.observed import Verdict
from ...results.verdict import verdict
from ...scenario.presets import SAMPLE_CREDIT, SAMPLE_TABLE
from ...work.controls import Controls
from ..browser import Upload
from ..controls.fields import Switch, Text, optional_number, relabel
from ..controls.populations import numbered_names

HELP = [
    "Bring a covariance matrix or a list of eigenvalues, a table with a row for each observation, "
    "or eigenvalues that you observed.",
    "CSV, TSV, text, xlsx, npy, npz and MATLAB .mat files are read, up to 50 MB.",
]
AUTOMATIC, NO_LABELS = "(automatic)", "(none)"
REPORT_STYLE = """
p { margin: 0 0 6px; font: 0.97rem/1.35 Roboto, sans-serif; overflow-wrap: anywhere; }
.problem { padding: 4px 8px; color: #5f1010; background: #ffe0e0; border-left: 4px solid #d32f2f; }
"""
BUTTON: dict[str, Any] = {"width": 160, "margin": (6, 6), "align": "center"}
SMALL: dict[str, Any] = {"size": "small", "margin": (6, 6), "align": "center"}


class DataTab(pn.viewable.Viewer):
    def __init__(self, controls: Controls) -> None:
        super().__init__()
        self._store, self._lines, self._problem = controls.store, HELP, ""
        self._table: tuple[str, bytes] | None = None
        self._quiet = False
        self._target = pmui.Select(label="Goes into", options={"All": "all"}, width=170, **SMALL)
        self._label = pmui.Select(label="Label column", options=[AUTOMATIC], width=170, **SMALL)
        self._transpose = pmui.Checkbox(label="Transpose", **SMALL)
        self._standardise = pmui.Checkbox(label="Standardise", **SMALL)
        self._table_options = pn.Row(self._label, self._transpose, self._standardise, visible=False)
        reading = controls.reading.param
        self._observed_options = pn.Row(
            Text.from_param(
                reading.columns, parse=optional_number, look={"sizing_mode": None, "width": 170}
            ),
            Switch.from_param(reading.singular_values, look={"align": "center"}),
        )
        self._clear = pmui.Button(
            label="Clear", variant="text", on_click=self._clear_observed, **SMALL
        )
        self._report = pn.pane.HTML(
            sizing_mode="stretch_width", margin=(10, 12), stylesheets=[REPORT_STYLE]
        )
        for widget in self._table_options:
            widget.param.watch(self._read_table, "value")
        self._store.follow(self._show, Verdict)

    def __panel__(self) -> pn.Row:
        def upload(text: str, tooltip: str, received: Callable[[str, bytes], None]) -> Upload:
            return Upload(received, self._refuse, text=text, tooltip=tooltip, **BUTTON)

        sample = pmui.Button(
            label="Try the wine sample", variant="text", on_click=self._use_sample, **SMALL
        )
        controls = pn.Column(
            pn.Row(
                upload("Covariance…", "A matrix, a stack, or eigenvalues.", self._covariances),
                self._target,
            ),
            pn.Row(upload("Data table…", "A row for each observation.", self._new_table), sample),
            pn.Row(
                upload("Observed values…", "Eigenvalues to overlay.", self._observed), self._clear
            ),
            pn.Row(upload("Open scenario…", "A file from Export, Save scenario.", self._open)),
            margin=(6, 6),
        )
        right = pn.Column(
            self._table_options,
            self._observed_options,
            self._report,
            scroll="y-auto",
            sizing_mode="stretch_both",
            styles={"min-width": "0"},
        )
        self._table_options.param.update(styles={"flex-wrap": "wrap"}, sizing_mode="stretch_width")
        return pn.Row(controls, right, sizing_mode="stretch_both")

    def _read(self, name: str, read: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Read in the background. Whatever goes wrong, the scenario stays as it is."""

        def attempt() -> Any:
            try:
                return read()
            except ValueError as error:
                return error

        def finish(result: Any) -> None:
            try:
                if isinstance(result, ValueError):
                    raise result
                then(result)
            except ValueError as error:
                self._refuse(f"{name} was not used. {error}")

        self._store.work("reading", attempt, finish)

    def _apply(self, imported: imports.Imported) -> None:
        scenario = self._store.scenario.edited(imported.edits)
        self._lines, self._problem = imported.report, ""
        self._store.load(scenario)
        self._show()

    def _covariances(self, name: str, data: bytes) -> None:
        def use(read: Any) -> None:
            self._apply(
                imports.from_covariances(self._store.scenario, name, read, self._target.value)
            )
            self._table_options.visible = False

        self._read(name, lambda: read_covariances(name, data), use)

    def _observed(self, name: str, data: bytes) -> None:
        self._read(name, lambda: imports.from_observed(name, *read_draws(name, data)), self._apply)

    def _open(self, name: str, data: bytes) -> None:
        def use(scenario: Any) -> None:
            self._lines, self._problem, self._table_options.visible = [f"Opened {name}."], "", False
            self._store.load(scenario)
            self._show()

        self._read(name, lambda: from_json(data), use)

    def _use_sample(self, _: object) -> None:
        self._new_table(SAMPLE_TABLE.name, SAMPLE_TABLE.read_bytes(), SAMPLE_CREDIT)

    def _new_table(self, name: str, data: bytes, credit: str = "") -> None:
        self._table, self._credit, self._quiet = (name, data), credit, True
        self._label.param.update(options=[AUTOMATIC, NO_LABELS], value=AUTOMATIC)
        self._transpose.value = self._standardise.value = self._quiet = False
        self._table_options.visible = True
        self._read_table()

    def _read_table(self, *_: object) -> None:
        if self._quiet or self._table is None:
            return
        name, data = self._table
        label = {AUTOMATIC: None, NO_LABELS: ""}.get(self._label.value, self._label.value)
        options = {"transpose": self._transpose.value, "standardise": self._standardise.value}

        def read() -> tuple[Table, imports.Imported]:
            table = read_table(name, data, label=label, **options)
            return table, imports.from_table(name, table)

        def use(result: tuple[Table, imports.Imported]) -> None:
            table, imported = result
            self._quiet = True
            self._label.options = list(
                dict.fromkeys([AUTOMATIC, NO_LABELS, *table.candidates[:50], self._label.value])
            )
            self._quiet = False
            self._apply(imported._replace(report=[*imported.report, self._credit]))

        self._read(name, read, use)

    def _clear_observed(self, _: object) -> None:
        self._lines, self._problem = HELP, ""
        self._store.act(lambda _: {("observed",): (), ("observed_as",): {}})

    def _refuse(self, message: str) -> None:
        self._problem = message
        self._show()

    def _show(self) -> None:
        scenario, judged = self._store.scenario, self._store.result(Verdict)
        if scenario.view.tab != "data":
            return
        targets = {"All populations": "all", "A new population": "new", **numbered_names(scenario)}
        if list(targets) != self._target.labels:
            relabel(self._target, targets)
        self._clear.disabled = not scenario.observed
        self._observed_options.visible = bool(scenario.observed)
        problem = f'<p class="problem">{html.escape(self._problem)}</p>' * bool(self._problem)
        lines = [line for line in (*(verdict(judged) if judged else ()), *self._lines) if line]
        self._report.object = problem + "".join(f"<p>{html.escape(line)}</p>" for line in lines)
