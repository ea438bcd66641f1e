from explorer.scenario.presets import preset
from explorer.views.controls.fields import field_for
from explorer.views.controls.populations import list_field
from explorer.views.controls.slider import Slider
from explorer.work.controls import Controls
from explorer.work.state import Store


def controls_of(name):
    return Controls(Store(preset(name)))


def test_refused_text_stays_with_its_reason_until_a_good_value_comes():
    controls = controls_of("mp")
    box = field_for(controls.simulation.param.size).view
    box.value = "4001"
    assert (box.value, box.helper_text) == ("4001", "4001 is above the limit of 4000")
    assert controls.store.scenario == preset("mp")
    controls.simulation.size = 100
    assert (box.value, box.helper_text) == ("100", "")


def test_two_fields_that_are_valid_only_together():
    covariance = controls_of("left-skewed").populations[0].covariance
    values, shares = (
        list_field(covariance.param[n]).view for n in ("eigenvalues", "multiplicities")
    )
    values.value = "1, 2, 3"
    assert "lengths differ" in values.helper_text
    shares.value = "1, 1, 2"
    assert (covariance.eigenvalues, covariance.multiplicities) == ((1, 2, 3), (1, 1, 2))
    assert values.helper_text == shares.helper_text == ""


def test_only_a_moving_slider_counts_as_a_drag():
    controls = controls_of("mp")
    slider = Slider.from_param(controls.param.gamma, log=True)
    slider.slider.value = -1
    assert (controls.gamma, controls.store.dragging) == (0.1, True)
    controls.gamma = 100
    assert (slider.slider.value, slider.slider.end, controls.store.dragging) == (2, 2, False)
