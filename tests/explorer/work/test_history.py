import gc
import weakref

import numpy as np

from explorer.scenario.matrix import Matrix
from explorer.scenario.presets import preset
from explorer.work import history
from explorer.work.controls import Controls
from explorer.work.history import Report, Source
from explorer.work.state import Store


def opened(name="two-deltas"):
    controls = Controls(Store(preset(name)))
    return controls, controls.store


def drag(controls, *gammas):
    for gamma in gammas:
        controls.store.hold(True)
        controls.gamma = gamma
    controls.store.hold(False)


def undone_gammas(store):
    gammas = []
    while store.history.past:
        store.undo()
        gammas.append(store.scenario.gamma)
    return gammas


def test_undo_and_redo_retrace_the_models_and_leave_the_view():
    controls, store = opened()
    seen = [store.scenario]
    controls.gamma = 0.9
    seen.append(store.scenario)
    controls.populations[0].covariance.eigenvalues = (1, 3)
    seen.append(store.scenario)
    controls.display.cdf, controls.solver.tolerance = True, 1e-6
    for move, index in zip([store.undo] * 3 + [store.redo] * 3, [1, 0, 0, 1, 2, 2], strict=True):
        move()
        assert (store.scenario.model, store.scenario.note) == (seen[index].model, seen[index].note)
        assert (controls.display.cdf, controls.solver.tolerance) == (True, 1e-6)


def test_a_new_change_ends_redo_but_a_change_of_view_does_not():
    controls, store = opened()
    controls.gamma = 0.9
    store.undo()
    controls.display.log_x = True
    assert store.history.future
    controls.gamma = 2
    store.redo()
    assert controls.gamma == 2


def test_each_drag_is_one_step_unless_it_ends_where_it_began():
    controls, store = opened()
    start = controls.gamma
    drag(controls, 0.6, start, 0.7, 0.8)
    drag(controls, 0.9, 1.0)
    drag(controls, 2.0, 1.0)
    assert undone_gammas(store) == [0.8, start]


def test_a_run_of_play_is_one_step_even_if_the_view_changes():
    controls, store = opened()
    start, run = controls.gamma, object()
    for gamma in 0.1, 0.2, 0.3:
        store.show_frame(store.scenario.edited({("gamma",): gamma}), run)
        controls.display.cdf = not controls.display.cdf
    drag(controls, 2, 3)
    assert undone_gammas(store) == [0.3, start]


def test_undoing_a_file_puts_back_its_axes_and_its_source_but_not_the_tab():
    controls, store = opened()
    first, source = store.scenario, Source(report=Report(["Opened."], bool))
    store.load(preset("mp").edited({("view", "log_x"): not first.view.log_x}), source)
    controls.display.tab = "data"
    store.undo()
    assert (store.scenario, store.source) == (first.edited({("view", "tab"): "data"}), Source())
    store.redo()
    assert (store.source, store.scenario.model) == (source, preset("mp").model)


def test_a_model_that_the_solver_now_refuses_is_explained_and_kept():
    controls, store = opened()
    spec = controls.populations[0].covariance
    spec.eigenvalues = tuple(range(1, 100_001))
    spec.eigenvalues = (1, 2)
    controls.solver.method, controls.solver.points_per_eigenvalue = "mixandmix", 20
    store.undo()
    assert store.notice.startswith("Not undone")
    controls.solver.method = "edge-newton"
    store.undo()
    assert len(spec.eigenvalues) == 100_000


def test_the_oldest_steps_go_when_there_are_too_many():
    controls, store = opened()
    for gamma in range(1, history.MOST_STEPS + 50):
        controls.gamma = gamma
    assert undone_gammas(store) == list(range(history.MOST_STEPS + 48, 48, -1))


def test_old_matrices_are_freed_and_a_shared_one_counts_once(monkeypatch):
    monkeypatch.setattr(history, "MOST_BYTES", 3.5 * 8 * 100**2)
    (controls, store), matrices = opened(), weakref.WeakSet()
    for k in range(1, 11):
        matrices.add(matrix := Matrix(k * np.eye(100)))
        spec = {"family": "matrix", "matrix": matrix}
        store.load(store.scenario.edited({("populations", 0, "covariance"): spec}))
    gc.collect()
    assert len(matrices) == 4  # three in the history, and the present one
    for gamma in range(1, 21):
        controls.gamma = gamma
    assert len(store.history.past) == 22
