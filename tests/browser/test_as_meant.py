"""The model that is solved is the one that was entered, and the page says where it is not."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.looks import colour, opacity
from tests.browser.test_by_hand import GAMMA, button, drag, link, settled


def weights(app):
    boxes = app.page.get_by_role("textbox", name="weight α")
    return boxes.evaluate_all("boxes => boxes.map(box => Number(box.value))")


def edit(app, population, eigenvalues):
    app.choose("Edit population", str(population))
    expect(app.box("Eigenvalues")).to_have_value(eigenvalues)


def test_typed_weights_come_out_as_typed_and_a_drag_keeps_the_proportions(visit):
    app = visit("?preset=mp", tab="data")
    add = button(app, "Add").bounding_box()
    for count in 2, 3:
        app.page.mouse.click(add["x"] + 20, add["y"] + 10)
        app.until(lambda count=count: len(weights(app)) == count)
    names = "Population: weight", "Population 2: weight", "Population 3: weight"
    for k, weight in (1, 0.3), (0, 0.5), (2, 0.2):
        app.type(names[k], weight)
    app.until(lambda: weights(app) == [0.5, 0.3, 0.2])
    slider = app.page.get_by_role("slider", name=names[0])
    slider.press("End")
    app.until(lambda: weights(app) == [1, 0, 0])
    slider.press("Home")
    app.until(lambda: weights(app) == [0, 0.6, 0.4])
    for k, weight in (1, 0.6), (0, 0.1):  # the first of these changes nothing, yet it is kept
        app.type(names[k], weight)
    app.until(lambda: weights(app) == [0.1, 0.6, 0.3])

    for count in 2, 0:
        button(app, "Remove").press("Enter")
        app.until(lambda count=count: len(weights(app)) == count)
    expect(button(app, "Remove")).to_be_focused()


def test_a_family_changes_no_other_population_and_sampling_is_said(visit):
    app = visit(link({"eigenvalues": [1, 10, 100]}, {"eigenvalues": [1]}), tab="data")
    page, before = app.page, app.data("bulks")["right"]
    edit(app, 2, eigenvalues="1")
    app.choose("Family", "Matrix")
    expect(app.box("Matrix")).to_have_value("1 0 0\n0 1 0\n0 0 1")
    settled(app, 19)
    assert app.data("bulks")["right"] == pytest.approx(before)
    app.type("Matrix", "2 1; 1 2")
    expect(page.get_by_text("sampled at M = 2 midpoints, which changes the model")).to_be_visible()
    app.press("Use M = 6")
    expect(page.get_by_text("at M = 6 midpoints, which keeps every share")).to_be_visible()
    settled(app, 19.5)


def test_two_matrices_take_a_new_size_one_after_the_other(visit):
    pair = ({"family": "matrix", "matrix": {"real": [[a, 1], [1, 2]]}} for a in (2, 4))
    app = visit(link(*pair), tab="data")
    app.type("Matrix", "3 1 0; 1 3 0; 0 0 3")
    expect(app.page.get_by_text("give the other this size too")).to_be_visible()
    app.choose("Edit population", "2")
    expect(app.box("Matrix")).to_have_value("4 1\n1 2")
    app.type("Matrix", "9 0 1; 0 9 0; 1 0 9")
    settled(app, 6)


def test_student_rows_have_no_top_edge_whatever_stands_in_for_them(visit):
    app = visit(link({}, rows={"kind": "student"}, view={"tab": "bulks"}))
    app.press("Rows")
    for size in 200, 2000:
        app.page.get_by_role("textbox", name="Values", exact=True).fill(str(size))
        app.page.keyboard.press("Enter")
        expect(app.page.get_by_text(f"no top edge. {size:,} values")).to_be_visible()
        expect(app.status).to_contain_text(re.compile("^1 bulk .*KS"))
        expect(app.page.get_by_role("cell", name="∞")).to_be_visible()
    expect(app.page.locator(".mark")).to_have_count(0)


def test_the_spike_and_the_names_stay_with_their_populations(visit):
    three = ({"eigenvalues": [value]} for value in (1, 2, 3))
    app = visit(link(*three, spike={"population": 1}, view={"tab": "spike", "fill": True}))
    edit(app, 2, eigenvalues="2")
    app.type("Name", "Spiked")
    expect(app.page.locator("div.key", has_text="Spiked")).to_be_visible()
    app.until(lambda: "Spiked" in str(app.tooltips()))
    edit(app, 1, eigenvalues="1")
    app.press("Remove")
    expect(app.page.get_by_role("combobox", name="Spike in")).to_have_value("1 · Spiked")
    app.press("Fill")
    ticks = app.page.locator("span", has_text="Population λ").locator("i")
    expect(ticks.first).to_have_css("color", "rgb(0, 158, 115)")
    assert colour(app, "rug 0") == "#009E73"


def test_typed_text_is_shown_as_read_or_refused_for_as_long_as_it_matters(visit):
    app = visit("?preset=two-deltas", tab="data")
    page = app.page
    for text, said in ("1,5", "Read as 2 values: 1; 5"), ("0,5", "Read as 1 value: 0.5"):
        app.type("Eigenvalues", text)
        expect(page.get_by_text(said)).to_be_visible()
    app.type(GAMMA, "-3")
    expect(page.get_by_text("-3 is below the limit")).to_be_visible()
    page.get_by_role("slider", name="Aspect ratio").press("End")
    expect(app.box(GAMMA)).to_have_value("10")
    expect(page.get_by_text("below the limit")).to_have_count(0)
    app.type(GAMMA, "abc")
    app.press("Play")
    expect(app.box(GAMMA)).to_have_value(re.compile(r"^[\d.]+$"))
    app.press("Stop")

    app.type(GAMMA, 50)
    slider = page.get_by_role("slider", name="Aspect ratio")
    expect(slider).to_have_attribute("max", re.compile(r"^1\.69897"))  # log₁₀ 50
    widest = slider.get_attribute("max")
    for _ in range(3):
        slider.press("ArrowLeft")
    app.until(lambda: 40 < float(app.box(GAMMA).input_value()) < 48)
    assert slider.get_attribute("max") == widest

    app.press("Monte Carlo")
    app.choose("Family", "Uniform law")
    for label, text, said in (
        ("Draws", "1e99", "1e+99 is above the limit of 200"),
        ("Draws", "", "give a number"),
        ("Lowest λ", "20", "is above the highest, 10"),
    ):
        app.type(label, text)
        expect(page.get_by_text(said)).to_be_visible()
    app.type("Highest λ", 30)
    app.until(lambda: app.data("band 0")["left"].tolist() == [20])


def test_what_was_not_solved_is_faded(visit):
    app = visit(link({"eigenvalues": [1, 8]}, view={"tab": "bulks"}))
    app.press("Solver")
    no_gpu = app.page.get_by_text(re.compile("No GPU: CuPy|A GPU is available"))
    if "available" in no_gpu.inner_text():
        pytest.skip("this machine has a GPU")
    app.choose("Device", "GPU")
    app.type(GAMMA, 0.9)
    expect(app.status).to_have_text("Not solved")
    app.until(
        lambda: [opacity(app, part) for part in (".density > .chart", ".tables")] == [0.5, 0.4]
    )
    app.choose("Device", "CPU")
    expect(app.status).to_contain_text("1 bulk ")
    app.until(lambda: opacity(app, ".density > .chart") == 1)


def test_what_is_out_of_sight_is_named(visit):
    view = {"tab": "splitting", "splitting": "map", "map_y": "p1.eigenvalue2"}
    app = visit(link({"eigenvalues": [1, 0]}, view=view | {"zoom": [[50, 60], [0, 1]]}))
    expect(app.page.get_by_text("off the map: Eigenvalue λ₂ is 0")).to_be_visible()
    assert app.x_range("density") == [50, 60]
    app.until(lambda: "Press Reset" in str(app.data("no bulk in sight")["text"]))
    app.press("Reset")
    app.until(
        lambda: app.x_range("density")[1] < 5 and not app.data("no bulk in sight")["text"].size
    )

    app.press("Solver", role="tab")
    app.until(lambda: app.data("probe")["x"].size)
    expect(app.box("Probe x")).to_have_attribute("placeholder", f"{app.data('probe')['x'][0]:.4g}")
    app.press("Signal", role="tab")
    app.type("Strength ℓ, typed", 1000)
    app.until(lambda: "1 outlier further right" in str(app.data("outliers beyond")["text"]))


def test_a_link_keeps_the_zoom(visit):
    app = visit("?preset=two-deltas")

    def zoomed():
        drag(app, app.place("density", 1, 0.3), app.place("density", 5, 0.02))
        app.page.wait_for_timeout(500)
        return "s=" in app.page.url

    app.until(zoomed)
    assert visit(app.page.url).x_range("density") == pytest.approx([1, 5], abs=0.1)


def test_whys_axes_stay_still_during_play(visit):
    app = visit(link({"eigenvalues": [1, 8]}, view={"tab": "splitting", "splitting": "why"}))
    app.until(lambda: app.data("why turns")["x"].size)
    opening = app.x_range("why")
    app.press("Play")
    app.until(lambda: app.x_range("why") != opening)
    axes, turns = app.x_range("why"), app.data("why turns")["y"]
    app.until(lambda: not np.array_equal(app.data("why turns")["y"], turns))
    assert app.x_range("why") == axes


def test_each_dot_leads_to_its_own_fall(visit):
    solver = {"method": "mixandmix", "homotopy": False}
    app = visit(link({"eigenvalues": [1, 8]}, solver=solver, view={"compare": True}))
    app.until(lambda: app.data("spurious")["x"].size)
    for x in app.data("spurious")["x"][[-1, 0]]:
        app.page.mouse.click(*app.place("density", x, 0.2))
        expect(app.box("Probe x")).not_to_have_value("")
        app.until(lambda x=x: app.box("Probe x").get_attribute("placeholder") == f"{x:.4g}")
        expect(app.page.get_by_text("MIXANDMIX: spurious root")).to_be_visible()


def test_a_lesson_survives_a_reload_a_double_click_back_and_a_folded_sidebar(visit):
    app = visit("?preset=mp", viewport={"width": 1280, "height": 800})
    page, card = app.page, app.page.get_by_role("region", name="Lesson")
    for _ in range(7):
        page.keyboard.press("Tab")
        if page.get_by_role("combobox", name="Preset").evaluate("e => e.matches(':focus')"):
            break
    expect(page.get_by_role("combobox", name="Preset")).to_be_focused()
    app.press("Lessons")
    app.press("When a gap closes", role="menuitem")
    button(app, "Next").dblclick()
    app.until(lambda: "step=2" in page.url)
    app.type(GAMMA, 0.75)
    app.until(lambda: "edits=" in page.url)
    expect(card).to_contain_text("2 of 4")
    page.reload()
    expect(app.box(GAMMA)).to_have_value("0.75")
    expect(app.status).to_contain_text("KS")
    app.press("Controls")
    expect(card).to_be_in_viewport()
    app.press("Next")
    app.until(lambda: "step=3" in page.url)
    page.go_back()
    expect(card).to_contain_text("2 of 4")
    app.press("Leave")
    app.press("Controls")
    expect(app.box("Eigenvalues")).to_have_value("1")
