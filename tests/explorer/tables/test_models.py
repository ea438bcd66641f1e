"""A table is read once and fitted once, whichever models and exports are asked for."""

import asyncio
import io
import threading
import time
import warnings
from collections import Counter

import numpy as np
import pytest
import scipy.signal

import solver_core
from explorer.cli import main
from explorer.files.exports import cleaned
from explorer.results.axes import Axes
from explorer.results.observed import seen
from explorer.results.spectrum import solve_scenario
from explorer.scenario.presets import preset
from explorer.tables import study
from explorer.tables.models import outcome_of
from explorer.tables.study import TableFile
from explorer.work.engine import Engine
from explorer.work.state import Store
from explorer.work.table import TASK, TableWork


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def as_npy(values):
    np.save(file := io.BytesIO(), values)
    return file.getvalue()


def outcome(file, **changes):
    choices = file.choices
    for name, value in changes.items():
        choices = choices.changed(name, value)
    return outcome_of(file, choices, preset("mp"))


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()

    def count(name):
        function = getattr(study, name)

        def counted(*args, **options):
            counts[name] += 1
            return function(*args, **options)

        monkeypatch.setattr(study, name, counted)

    for name in "read_contents", "fit_table", "detect_in_table":
        count(name)
    return counts


def test_switching_models_and_exporting_repeat_no_work(calls):
    values = noise(60, 8) * np.arange(1, 9)
    file = TableFile("t.npy", as_npy(values))
    for model in ("fitted", "noise", "classes") * 2:
        shown = outcome(file, model=model).modelled.study
        cleaned.eigenvalues_csv(shown)
        matrix = np.load(io.BytesIO(cleaned.covariance_npy(shown)))
    assert calls == {"read_contents": 1, "fit_table": 1, "detect_in_table": 1}
    assert matrix == pytest.approx(solver_core.clean_covariance(values))

    for standardise in (True, False, True):
        fit = outcome(file, standardise=standardise).modelled.study.fit()
        assert fit.sample.sum() == pytest.approx(8 if standardise else np.cov(values.T).trace())
        outcome(file, model="noise", standardise=standardise)
    assert calls == {"read_contents": 1, "fit_table": 2, "detect_in_table": 1}


def test_the_command_fits_once_for_all_its_files(calls, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("t.npy", noise(60, 8))
    flags = "--model fitted --cleaned c.npy --eigenvalues-csv e.csv"
    assert main(f"solve --data t.npy {flags}".split()) == 0
    assert calls == {"read_contents": 1, "fit_table": 1}


def test_other_reading_options_give_another_table():
    file = TableFile("t.npy", as_npy(noise(60, 8)))
    assert outcome(file).modelled.study.table.values.shape == (60, 8)
    assert outcome(file, transpose=True).modelled.study.table.values.shape == (8, 60)


def test_only_classes_is_limited_in_columns_and_classes():
    lines = ["class,x,y", *(f"c{i % 13},{x},{y}" for i, (x, y) in enumerate(noise(52, 2)))]
    wide, many = as_npy(noise(10, 513)), "\n".join(lines).encode()
    for data, limit in (wide, "M = 512"), (many, "K = 12"):
        file = TableFile("table", data)
        refused = outcome(file, model="classes")
        assert (refused.modelled, limit in refused.problem) == (None, True)
        assert refused.contents.columns
        assert outcome(file, model="noise").modelled


def test_a_fit_leaves_the_warning_filters_alone_while_it_runs(monkeypatch):
    during = []

    def fit_table(*args, **options):
        during.append(list(warnings.filters))
        return solver_core.fit_table(*args, **options)

    monkeypatch.setattr(study, "fit_table", fit_table)
    file = TableFile("t.npy", as_npy(noise(60, 8)))
    file.contents(file.choices.options)
    before = list(warnings.filters)
    outcome(file)
    assert during == [before]


def table_with(kind, rows=300, columns=80, rank=20):
    rng = np.random.default_rng(1)
    signal = rng.normal(size=(rows, rank)) @ rng.normal(size=(rank, columns))
    cells = rng.normal(size=(rows, columns))
    if kind == "serial":
        cells = scipy.signal.lfilter([1], [1, -0.7], cells, axis=0)
    if kind == "correlated":
        cells = scipy.signal.lfilter([1], [1, -0.8], cells, axis=1)
    sizes = rng.chisquare(3, (rows, 1)) ** -0.5 if kind == "heavy" else 1
    return (signal + (kind != "none") * cells) * sizes


def counted(values):
    return outcome(TableFile("t.npy", as_npy(values)), model="noise").modelled


@pytest.mark.parametrize(
    ("kind", "shape", "sentence"),
    [
        ("white", {}, "20 components stand out from independent noise."),
        ("white", {"rows": 60, "columns": 200, "rank": 1}, "1 component stands out from indep"),
        ("heavy", {}, "20 components stand out from heavy-tailed noise."),
        ("serial", {"rank": 0}, "No component stands out from serially correlated noise."),
        ("correlated", {"rank": 3}, "About 3 components. The rest is correlated, so this is a gui"),
    ],
)
def test_noise_names_what_it_learnt_and_its_curve_fits_the_rest(kind, shape, sentence):
    modelled = counted(table_with(kind, **shape))
    assert modelled.answer.headline.startswith(sentence)
    assert ("p < " in str(modelled.answer.cells)) == (kind in ("white", "heavy"))
    solved = solve_scenario(modelled.scenario)
    shown = seen(modelled.scenario, solved)
    x, shares = shown.steps(Axes(cdf=True))
    assert not shown.stale
    assert np.abs(solved.spectrum.cdf(x) - shares).max() * (shown.columns - shown.removed) < 3


def test_a_table_without_noise_is_drawn_as_its_components_and_an_atom():
    modelled = counted(table_with("none", rank=2))
    assert modelled.answer.headline == "The table is exactly 2 components, with no noise."
    esd = solve_scenario(modelled.scenario).spectrum
    assert esd.atom == pytest.approx(78 / 80)
    assert esd.pdf(modelled.scenario.observed).all()


def test_the_columns_that_weigh_most_do_not_depend_on_units():
    values = noise(2000, 12)
    values[:, [4, 7, 9]] += np.random.default_rng(1).normal(size=(2000, 1)) * [2, -1.2, 0.8]
    cells = counted(values).answer.cells
    assert counted(values * np.geomspace(1e-9, 1e9, 12)).answer.cells == cells
    named = [part.rsplit(" ", 1) for part in cells[1][-1].split(", ")]
    assert [name for name, _ in named] == ["column 5", "column 8", "column 10"]
    assert np.sign([float(weight) for _, weight in named]).tolist() == [1, -1, 1]


@pytest.mark.parametrize(
    ("rows", "units", "warns"),
    [
        (200, np.geomspace(1, 200, 20), True),
        (20, np.r_[0.2, np.ones(99)], True),
        (200, np.ones(20), False),
    ],
)
def test_standardising_is_advised_when_the_library_warns(rows, units, warns):
    file = TableFile("t.npy", as_npy(noise(rows, len(units)) * units))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        advice = outcome(file).modelled.answer.questions
    assert any(each.category is solver_core.ScaleWarning for each in caught) == warns
    assert [each.remedies[0].flag for each in advice] == ["--standardise"] * warns
    assert outcome(file, standardise=True).modelled.answer.questions == []


def test_a_long_count_shows_its_progress_and_stops_when_cancelled(monkeypatch):
    stopped = threading.Event()

    def endless(*_, progress, **__):
        try:
            for _ in range(3000):
                progress(0.5)
                time.sleep(0.01)
        except Exception:
            stopped.set()
            raise

    async def until(condition):
        async with asyncio.timeout(30):
            while not condition():
                await asyncio.sleep(0.01)

    async def run():
        loop, store = asyncio.get_running_loop(), Store(preset("mp"))
        engine = Engine(store, loop, loop.call_soon_threadsafe)
        work, file = TableWork(store), TableFile("t.npy", as_npy(noise(60, 8)))
        work.study(file, file.choices.changed("model", "noise"))
        await until(lambda: store.progress.get(TASK) == 0.5)
        work.cancel()
        await until(lambda: stopped.is_set() and not engine.busy and not store.progress)
        assert (store.source.table, store.scenario, store.notice) == (None, preset("mp"), "")

    monkeypatch.setattr(study, "detect_in_table", endless)
    asyncio.run(run())
