"""The sidebar's widgets, worked as a browser would."""

import panel as pn
import pytest

from explorer.scenario.presets import preset, presets
from explorer.views.components.slider import Slider
from explorer.views.controls.sidebar import sidebar
from explorer.work.controls import Controls
from explorer.work.state import Store
from tests.widgets import labels, reasons, widget


def sidebar_of(name):
    controls = Controls(Store(preset(name)))
    return controls, sidebar(controls)


def test_refused_text_has_its_reason_until_a_good_value_comes():
    controls, side = sidebar_of("mp")
    size = controls.simulation.param.size.label
    assert size not in labels(side)
    widget(side, "Monte Carlo").value = True
    widget(side, size).value = "4001"
    assert (widget(side, size).value, reasons(side)) == (
        "4001",
        ["4001 is above the limit of 4000"],
    )
    assert controls.store.scenario == preset("mp")
    controls.simulation.size = 100
    assert (widget(side, size).value, reasons(side)) == ("100", [])


@pytest.mark.parametrize("text", ["abc", "-3"])
def test_a_refusal_ends_with_the_old_value_typed_again_or_with_a_new_scenario(text):
    controls, side = sidebar_of("mp")
    gamma = widget(side, "Aspect ratio")
    for mend in lambda: setattr(gamma, "text", "0.5"), lambda: controls.store.load(preset("mp")):
        gamma.text = text
        assert gamma.error
        mend()
        assert (gamma.text, gamma.error, controls.store.errors) == ("0.5", "", {})


def test_two_fields_that_are_valid_only_together():
    controls, side = sidebar_of("left-skewed")
    widget(side, "Eigenvalues").value = "1, 2, 3"
    (reason,) = reasons(side)
    assert "lengths differ" in reason
    widget(side, "Multiplicities").value = "1, 1, 2"
    covariance = controls.populations[0].covariance
    assert (covariance.eigenvalues, covariance.multiplicities) == ((1, 2, 3), (1, 1, 2))
    assert (reasons(side), widget(side, "Eigenvalues").value) == ([], "1, 2, 3")


def test_only_a_held_slider_counts_as_a_drag():
    controls, side = sidebar_of("mp")
    gamma = widget(side, "Aspect ratio")
    gamma.param.update(held=True, value=0.1)
    assert (controls.gamma, controls.store.dragging, gamma.text) == (0.1, True, "0.1")
    gamma.param.update(value=0.01, held=False)
    assert (controls.gamma, controls.store.dragging) == (0.01, False)
    assert len(controls.store.history.past) == 1
    gamma.text = "100"
    assert (gamma.value, controls.gamma, controls.store.dragging) == (100, 100, False)


def test_one_weight_rescales_the_other_and_a_lone_population_has_none():
    controls, side = sidebar_of("quiet-and-loud")
    widget(side, "Loud: weight").value = 0.25
    assert widget(side, "Quiet: weight").text == "0.75"
    widget(side, "Remove").clicks += 1
    assert [p.name for p in controls.populations] == ["Loud"]
    assert not [label for label in labels(side) if "weight" in label]


def test_input_for_a_population_that_has_gone_changes_nothing():
    controls, side = sidebar_of("quiet-and-loud")
    gone = widget(side, "Loud: weight")
    widget(side, "Remove").clicks += 1
    before = controls.store.scenario
    gone.value = 0.5
    assert controls.store.scenario is before


def test_a_refused_choice_springs_back_with_its_reason():
    controls, side = sidebar_of("comb")
    controls.populations[0].covariance.size = 100_000
    controls.solver.levels = 10
    widget(side, "Solver").value = True
    widget(side, "Method").value = "mixandmix"
    assert widget(side, "Method").value == controls.solver.method == "edge-newton"
    assert "grid points" in controls.store.notice


@pytest.mark.parametrize("name", presets())
def test_every_family_can_be_shown_from_every_preset(name):
    controls, side = sidebar_of(name)
    assert widget(side, "Preset").value == name
    for family in widget(side, "Family").values:
        widget(side, "Family").value = family
        assert controls.store.notice or controls.populations[0].covariance.family == family
    assert all(
        isinstance(each, Slider | pn.widgets.Widget) for each in side.select(pn.widgets.WidgetBase)
    )
