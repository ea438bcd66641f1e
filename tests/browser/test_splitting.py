import pytest
from playwright.sync_api import expect

GAMMA = "Aspect ratio γ = M/N, typed"


def test_the_phase_diagram_the_ticks_and_play(visit):
    app = visit("?preset=two-deltas")
    expect(app.page.locator(".MuiSlider-mark")).to_have_count(1)
    app.press("Critical γ")
    app.press("γ* = 0.784", role="menuitem")
    expect(app.box(GAMMA)).to_have_value("0.784")

    app.press("Splitting", role="tab")
    app.until(lambda: list(app.data("cusps").get("label", [])) == ["0.784"])
    assert app.data("cusps")["x"] == pytest.approx([1.728], abs=1e-3)
    app.page.mouse.click(*app.place("phase plot", 5, 2))
    app.until(lambda: app.data("now")["y"] == pytest.approx([2], rel=0.05))
    assert app.data("probe")["x"] == pytest.approx([5], rel=0.05)
    expect(app.status).to_contain_text("1 bulk ")

    app.press("Play")
    expect(app.status).to_contain_text("2 bulks")
    axes, edge = app.x_range("density"), app.data("bulks")["right"][-1]
    app.until(lambda: app.data("bulks")["right"][-1] > 1.1 * edge)
    assert app.data("limits")["x"][1] > 25
    assert app.x_range("density") == pytest.approx(axes)
    app.press("Stop")
    expect(app.status).to_contain_text("5 draws")


def test_the_strength_moves_an_outlier_out_of_the_edge(visit):
    app = visit("?preset=mp")
    app.press("Spike", role="tab")
    expect(app.page.get_by_text("Threshold 0.7071")).to_be_visible()
    app.type("Strength ℓ, typed", 2)
    app.until(lambda: app.data("outliers")["x"] == pytest.approx([3.75]))
    assert app.data("spike now")["overlap"] == pytest.approx([0.7])
    app.page.get_by_role("slider", name="Strength").press("Home")
    app.until(lambda: not app.data("outliers")["x"].size)
    expect(app.page.get_by_text("Tracy-Widom at M = 100")).to_be_visible()
    drawn = app.data("spike draws")
    assert drawn["overlap"][0] < 0.1 < 0.7 < drawn["overlap"][-1]
