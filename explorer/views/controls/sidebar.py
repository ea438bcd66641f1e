"""The controls of the model, the solver and the simulation."""

from functools import partial

import panel as pn

from solver_core import gpu_problem

from ...scenario.edits import Edits
from ...scenario.presets import presets
from ...work.choice import Offer
from ...work.controls import Controls
from ...work.state import Store
from ..style import Text
from .gamma import gamma_controls
from .populations import Editor
from .rows import rows_editor
from .widgets import Fold, fields, in_pairs, select, stack

NO_PRESET = "Your own"

COMMON_SETTINGS = ("epsilon", "levels", "history", "max_iterations")
RARE_SETTINGS = (
    "start_height",
    "cooling",
    "damping",
    "growth",
    "margin",
    "segment_points",
    "points_per_eigenvalue",
    "min_size",
)


def sidebar(controls: Controls) -> pn.Column:
    store, simulation = controls.store, controls.simulation
    tip = "A ready-made mixture. It replaces the settings."
    return stack(
        select(store, "Preset", tip, partial(_presets, store), partial(_load_preset, store)),
        *gamma_controls(controls),
        Fold("Populations", partial(Editor, controls), opened=True),
        Fold("Rows", partial(rows_editor, controls)),
        Fold("Solver", partial(_solver, controls)),
        Fold("Monte Carlo", partial(in_pairs, simulation, "size", "draws", "seed", "field")),
        classes="sidebar",
    )


def _presets(store: Store) -> Offer:
    """The chosen one is that whose covariances these still are, whatever γ and the weights."""
    now, names = store.scenario, {preset.title: name for name, preset in presets().items()}
    is_preset = now.title in names and presets()[names[now.title]].is_like(now)
    return names | {NO_PRESET: ""}, names[now.title] if is_preset else ""


def _load_preset(store: Store, name: str) -> None:
    view = store.scenario.view
    keys = "tab", "splitting", "signal", "bulks", "compare"
    kept: Edits = {("view", key): getattr(view, key) for key in keys}
    if preset := presets().get(name):
        kept = {} if preset.view.tab == "signal" else kept  # it is about what that tab shows
        store.load(preset.edited(kept | {("pinned",): store.scenario.pinned}))


def _solver(controls: Controls) -> pn.Column:
    solver, gpu = controls.solver, Text("note", "Looking for a GPU…")

    def show_gpu(problem: str | None) -> None:
        gpu.show(f"No GPU: {problem}." if problem else "A GPU is available.")

    controls.store.work("gpu", gpu_problem, show_gpu)
    return stack(
        *fields(solver, "method", "tolerance", "device"),
        gpu,
        Text("note bold", "MIXANDMIX settings"),
        *fields(solver, "homotopy"),
        in_pairs(solver, *COMMON_SETTINGS),
        Fold("More settings", partial(in_pairs, solver, *RARE_SETTINGS)),
    )
