import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import FIND

GAMMA = "Aspect ratio γ = M/N, typed"


def test_the_phase_diagram_the_ticks_and_play(visit):
    app = visit("?preset=two-deltas", tab="data")
    expect(app.page.locator(".mark")).to_have_count(1)
    app.press("Critical γ")
    app.press("γ* = 0.784", role="menuitem")
    expect(app.box(GAMMA)).to_have_value("0.784")

    app.press("Splitting", role="tab")
    app.until(lambda: list(app.data("cusps")["label"]) == ["0.784"])
    assert app.data("cusps")["x"] == pytest.approx([1.728], abs=1e-3)
    app.page.mouse.click(*app.place("phase plot", 5, 2))
    app.until(lambda: app.data("now")["y"] == pytest.approx([2], rel=0.05))
    assert app.data("probe")["x"] == pytest.approx([5], rel=0.05)
    expect(app.status).to_contain_text("1 bulk ")

    app.press("Play")
    expect(app.status).to_contain_text("2 bulks")
    axes, edge = app.x_range("density"), app.data("bulks")["right"][-1]
    app.until(lambda: app.data("bulks")["right"][-1] > 1.1 * edge)
    assert axes[1] > 25
    assert app.x_range("density") == pytest.approx(axes)
    app.press("Stop")
    expect(app.status).to_contain_text("5 draws")


def test_the_swept_parameter_has_ticks_and_plays(visit):
    app = visit("?preset=two-populations&gamma=0.55", tab="data")
    app.press("Splitting", role="tab")
    app.choose("Sweep along", "Weight of Strong")
    weight = app.page.locator(".track", has=app.page.get_by_label("Strong: weight"))
    expect(weight.locator(".mark")).not_to_have_count(0)
    app.choose("Preset", "Two deltas")
    expect(app.page.get_by_role("combobox", name="Sweep along")).to_have_value(re.compile("γ"))
    app.choose("Sweep along", "Eigenvalue λ₂")
    app.type(GAMMA, 0.784)
    app.until(lambda: list(app.data("cusps")["label"]) == ["8", "0.125"])
    expect(app.page.locator(".mark")).to_have_count(1 + 2)
    app.press("Play")
    expect(app.box("Eigenvalues λ")).to_have_value(re.compile(r"1, 0\.\d+"))
    expect(app.box(GAMMA)).to_have_value("0.784")


def test_the_maps_marker_follows_the_mouse_a_finger_the_keys_and_typed_values(visit, tmp_path):
    app = visit(
        "?preset=two-deltas", viewport={"width": 1024, "height": 768}, has_touch=True, tab="data"
    )
    app.press("Splitting", role="tab")
    app.press("Map")
    app.until(lambda: sorted(app.data("map labels")["text"]) == ["1 bulk", "2 bulks", "2 bulks"])
    app.page.evaluate(f"({FIND})('map curves').change.connect(() => console.error('redrawn'))")

    assert "2 bulks" in app.export("Map as SVG", tmp_path).read_text("utf-8")

    def typed():
        return [float(app.box(label).input_value()) for label in (GAMMA, "Eigenvalue λ₂, typed")]

    app.page.mouse.move(*app.place("map", 0.5, 8))
    app.page.mouse.down()
    app.page.mouse.move(*app.place("map", 2, 3), steps=8)
    expect(app.status).to_contain_text("1 bulk ")
    app.page.mouse.up()
    app.until(lambda: typed() == pytest.approx([2, 3], rel=0.05))

    finger = app.page.context.new_cdp_session(app.page)
    for kind, place in ("touchStart", (2, 3)), ("touchMove", (1, 9)), ("touchMove", (0.1, 30)):
        x, y = app.place("map", *place)
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    app.until(lambda: typed() == pytest.approx([0.1, 30], rel=0.1))

    marker = app.page.get_by_role("button", name="The present model")

    def marker_height():
        return (box := marker.bounding_box())["y"] + box["height"] / 2

    app.type("Eigenvalue λ₂, typed", 10)
    app.until(lambda: marker_height() == pytest.approx(app.place("map", 1, 10)[1], abs=2))
    marker.press("Shift+ArrowUp")
    expect(app.box("Eigenvalues λ")).to_have_value("1, 20")

    app.press("Why")
    app.type(GAMMA, 0.5)
    app.until(lambda: len(app.data("why turns")["x"]) == 4)
    app.press("Map")
    expect(marker).to_be_visible()
    app.press("Why")
    app.choose("Preset", "Two populations")
    expect(app.page.get_by_text("This plot needs one population")).to_be_visible()


def test_the_strength_moves_an_outlier_out_of_the_edge(visit):
    app = visit("?preset=mp", tab="data")
    app.press("Signal", role="tab")
    expect(app.page.get_by_text("Threshold 0.7071")).to_be_visible()
    app.type("Strength ℓ, typed", 2)
    app.until(lambda: app.data("outliers")["x"] == pytest.approx([3.75]))
    app.until(lambda: app.data("present overlap")["y"] == pytest.approx([0.7]))
    app.page.get_by_role("slider", name="Strength").press("Home")
    app.until(lambda: not app.data("outliers")["x"].size)
    expect(app.page.get_by_text("Tracy-Widom at M = 100")).to_be_visible()
    overlaps = app.data("drawn overlap")["y"]
    assert overlaps[0] < 0.1 < 0.7 < overlaps[-1]
