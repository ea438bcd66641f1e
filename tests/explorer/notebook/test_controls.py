import holoviews as hv
import numpy as np
import panel as pn
import param
import pytest
from scipy import stats

import explorer
from explorer.files.links import link_of
from explorer.files.stored import to_json
from explorer.scenario.presets import preset
from solver_core import Mixture, covariances, rows, solve
from tests.widgets import widget


def support(controls):
    (spans,) = controls.view[()].traverse(specs=[hv.VSpans])
    return spans.array()


def test_an_assignment_moves_the_model_the_slider_and_the_plot():
    controls = explorer.Controls("mp")
    slider = widget(pn.panel(controls), "Aspect ratio")
    figure = hv.render(controls.view)
    assert figure.title.text.startswith("1 bulk")
    controls.gamma = 0.25
    assert controls.mixture.gamma == 0.25
    assert slider.value == 0.25
    assert support(controls) == pytest.approx(np.array([[0.25, 2.25]]))
    slider.value = 4
    assert controls.gamma == 4
    assert support(controls) == pytest.approx(np.array([[1, 9]]))


def test_a_weight_rescales_the_others_and_watchers_hear_of_it():
    controls, heard = explorer.Controls("quiet-and-loud"), []
    controls.populations[0].param.watch(lambda event: heard.append(event.new), "weight")
    controls.populations[1].weight = 0.25
    assert heard == [0.75]
    assert controls.mixture.weights.tolist() == [0.75, 0.25]


@pytest.mark.parametrize(
    ("part", "name", "value"),
    [
        (lambda c: c, "gamma", -1),
        (lambda c: c, "gamma", float("nan")),
        (lambda c: c, "gamma", "0.7"),
        (lambda c: c, "gamma", None),
        (lambda c: c.populations[0], "weight", 1.5),
        (lambda c: c.populations[0], "weight", 0),  # it is the only one
        (lambda c: c.solver, "method", "newton"),
        (lambda c: c.simulation, "draws", 2.5),
    ],
)
def test_a_bad_value_raises_and_changes_nothing(part, name, value):
    controls = explorer.Controls("two-deltas")
    before, scenario = getattr(part(controls), name), controls.store.scenario
    with pytest.raises(ValueError, match=name):
        setattr(part(controls), name, value)
    assert getattr(part(controls), name) == before
    assert controls.store.scenario is scenario
    assert controls.store.errors == {}


def test_two_controls_share_nothing():
    first, second = explorer.Controls("quiet-and-loud"), explorer.Controls("quiet-and-loud")
    first.gamma, first.populations[0].weight = 2, 0.5
    first.solver.tolerance, first.simulation.draws = 1e-3, 1
    assert (second.gamma, second.populations[0].weight) == (0.5, 0.9)
    assert (second.solver.tolerance, second.simulation.draws) == (1e-8, 5)


def test_bounds_label_and_tooltip_come_from_the_one_declaration():
    gamma = explorer.Controls().param.gamma
    assert (gamma.bounds, gamma.label) == ((1e-6, 1e6), "Aspect ratio γ = M/N")
    assert gamma.doc == "Columns divided by rows."


def test_few_eigenvalues_are_each_drawn_and_a_log_axis_has_the_pages_ticks():
    controls = explorer.Controls("quiet-and-loud")
    controls.simulation.size, controls.simulation.draws = 25, 1
    assert len(controls.view[()].traverse(specs=[hv.Segments])[0]) == 25
    assert not controls.view[()].traverse(specs=[hv.Rectangles])
    assert type(hv.render(controls.view).xaxis[0].ticker).__name__ == "CustomJSTicker"


def test_an_update_is_one_step_and_its_settings_are_checked_together():
    controls, heard = explorer.Controls("left-skewed"), []
    covariance = controls.populations[0].covariance
    controls.param.watch(heard.append, "spectrum")
    covariance.param.update(eigenvalues=[1, 2, 3], multiplicities=np.array([1, 1, 2]))
    assert [event.new.moment(1) for event in heard] == pytest.approx([9 / 4])
    covariance.param.watch(heard.append, ["eigenvalues", "scale"])
    with pytest.raises(ValueError, match="lengths differ"):
        covariance.param.update(eigenvalues=(1, 2), scale=2)
    assert (covariance.eigenvalues, covariance.scale, len(heard)) == ((1, 2, 3), 1, 1)


def test_a_number_follows_a_reference_also_after_the_page_has_changed_it():
    controls, mine = explorer.Controls("quiet-and-loud"), pn.widgets.FloatSlider(value=0.25)
    controls.gamma, controls.populations[0].weight = mine, mine.rx() / 2
    mean_square = pn.bind(lambda esd: esd.moment(2), controls.param.spectrum)
    assert (controls.gamma, controls.populations[1].weight) == (0.25, 0.875)
    widget(controls.widgets, "Aspect ratio").value = 3
    controls.populations[1].weight = 0.1
    mine.value = 1
    assert (controls.mixture.gamma, controls.mixture.weights.tolist()) == (1, [0.5, 0.5])
    assert mean_square() == pytest.approx(50.5**2 + (1 + 100**2) / 2)


def test_a_method_that_depends_on_a_setting_sees_its_mixture():
    class Mine(param.Parameterized):
        controls, seen = param.Parameter(), param.List()

        @param.depends("controls.gamma", watch=True)
        def note(self):
            self.seen.append(self.controls.mixture.gamma)

    mine = Mine(controls=explorer.Controls("mp"))
    mine.controls.gamma = 2
    assert mine.seen == [2]


@pytest.mark.parametrize(
    "mixture",
    [
        Mixture([[1, 9], [2, 0]], gamma=2, weights=[1, 3], multiplicities=[0.9, 0.1]),
        Mixture([covariances.toeplitz(4, 0.5), [1, 2, 3, 4]], gamma=0.3),
        Mixture([np.array([[2, 1j], [-1j, 2]])], gamma=0.3, row_variances=rows.serial(0.4, 9)),
        Mixture([stats.uniform(1, 9), [1, 50]], gamma=0.1),
        Mixture([stats.loguniform(1, 9), stats.truncpareto(2, 30, scale=3)], gamma=0.1),
        Mixture([covariances.toeplitz_limit(0.6, 2), stats.Uniform(a=0, b=2)], gamma=0.1),
    ],
)
def test_a_mixture_is_taken_as_it_is(mixture):
    later, heard = explorer.Controls(), []
    later.param.watch(heard.append, "mixture")
    later.mixture = mixture
    assert [event.new for event in heard] == [mixture]
    for controls in explorer.Controls(mixture), later:
        assert controls.spectrum.support == pytest.approx(solve(mixture).support, rel=1e-7)
        assert controls.gamma == mixture.gamma


@pytest.mark.parametrize(
    ("mixture", "words"),
    [(Mixture([stats.beta(2, 3)], gamma=1), "quantiles"), (Mixture([[1]] * 13, gamma=1), "K = 12")],
)
def test_a_mixture_that_the_page_cannot_hold_is_refused(mixture, words):
    controls = explorer.Controls("mp")
    before = controls.mixture
    with pytest.raises(ValueError, match=words):
        controls.mixture = mixture
    assert controls.mixture is before


def test_files_and_links_are_sources(tmp_path):
    scenario = preset("two-deltas").edited({("gamma",): 0.9})
    (file := tmp_path / "mine.json").write_text(to_json(scenario))
    page = "http://127.0.0.1:5006/explorer?"
    for source in file, str(file), page + link_of(scenario), f"{page}preset=two-deltas&gamma=0.9":
        assert explorer.Controls(source).store.scenario == scenario
    assert explorer.Controls(f"{page}lesson=when-a-gap-closes&step=2").gamma == 0.5
    assert explorer.Controls(preset="mp").store.scenario == preset("mp")
    for source, words in (
        ("lost.json", "cannot be read"),
        ("mpp", "choose from"),
        (page + "s=A", "link"),
    ):
        with pytest.raises(ValueError, match=words):
            explorer.Controls(source)
    with pytest.raises(ValueError, match="choose from solver"):
        explorer.Controls().tab("signals")


def test_a_model_that_cannot_be_solved_has_no_spectrum():
    controls = explorer.Controls("comb")
    controls.populations[0].covariance.size, controls.gamma = 3, 1e-6
    assert len(controls.spectrum.support) == 3
    controls.populations[0].covariance.size = 50_000
    assert controls.spectrum is None
