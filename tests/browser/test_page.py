import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.integrate import cumulative_trapezoid

from explorer.results.ticks import log_ticks
from explorer.scenario.presets import presets
from tests.browser.looks import BOX, colour, frame_size, key_lines, labelled

GAMMA = "Aspect ratio γ = M/N"


def largest_cdf_difference(app, log_x):
    """Between the drawn curve and the drawn histogram."""
    curve, bars = app.data("curve"), app.data("histogram")
    axis = np.log if log_x else np.asarray
    area = cumulative_trapezoid(curve["y"], axis(curve["x"]), initial=0)
    counted = np.cumsum(bars["top"] * (axis(bars["right"]) - axis(bars["left"])))
    return np.abs(np.interp(bars["right"], curve["x"], area) - counted).max()


def test_every_preset_shows_a_curve_and_a_histogram_that_agree(visit):
    app = visit(viewport={"width": 1024, "height": 768}, tab="data")
    expect(app.status).to_contain_text(re.compile("^2 bulks.*5 draws"))
    for scenario in list(presets().values())[1:]:
        before = app.data("histogram")["top"]
        app.choose("Preset", scenario.title)
        app.until(lambda old=before: not np.array_equal(app.data("histogram").get("top", old), old))
        expect(app.status).to_contain_text("5 draws")
        app.until(lambda log=scenario.view.log_x: largest_cdf_difference(app, log) < 0.015)
        expect(app.warning).to_be_empty()
        app.until(lambda: key_lines(app, "Limit") == 1)


def test_dragging_gamma_merges_the_bulks(visit):
    app = visit("?preset=two-deltas")
    expect(app.status).to_contain_text(re.compile("^2 bulks"))
    before = app.data("curve")
    x, y = app.thumb(GAMMA)
    app.page.mouse.move(x, y)
    app.page.mouse.down()
    app.page.mouse.move(x + 30, y, steps=15)
    expect(app.status).to_contain_text(re.compile("^1 bulk "))
    app.page.mouse.up()
    expect(app.status).to_contain_text("mass 1.000000")
    app.type(f"{GAMMA}, typed", 0.95)
    app.until(lambda: app.data("bulks")["right"][-1] == pytest.approx(23.37, abs=0.1))
    expect(app.status).to_contain_text(re.compile("^1 bulk "))
    assert not np.array_equal(app.data("curve")["y"], before["y"])


def test_without_homotopy_the_spurious_zeros_and_the_warning_show(visit):
    app = visit("?preset=mp", viewport={"width": 1024, "height": 768})
    app.type("Eigenvalues", "1, 2")
    app.press("Solver")
    expect(app.page.get_by_text(re.compile("No GPU: CuPy|A GPU is available"))).to_be_visible()
    app.choose("Method", "MIXANDMIX")
    app.press("Homotopy", role="checkbox")
    expect(app.warning).to_contain_text("spurious zeros")
    warning, switch = app.warning.bounding_box(), app.page.get_by_text("CDF").bounding_box()
    assert 30 < warning["height"] <= switch["y"] - warning["y"] - 6  # two lines, then a gap
    curve = app.data("curve")
    assert np.count_nonzero(curve["y"][(curve["x"] > 0.5) & (curve["x"] < 3)] == 0) > 20
    app.press("Compare methods")
    app.until(lambda: len(app.data("spurious")["x"]) > 20)
    assert app.data("error")["y"].min() < -0.3
    marked = app.data("spurious")["x"].max()
    x, y = app.place("density", marked, 0.05)
    app.page.mouse.click(x + 2, y)
    app.until(lambda: app.data("probe")["x"].tolist() == [marked])
    app.type("Probe x", 2.0)
    app.until(lambda: len(app.data("spurious roots")["x"]))
    assert app.data("residual of Newton")["y"][-1] < 1e-8

    # On a projector too the traces are whole and readable.
    for width, height, least in (1024, 768, 110), (1440, 900, 170):
        app.page.set_viewport_size({"width": width, "height": height})
        app.until(lambda right=width: 0 <= right - app.page.evaluate(BOX, "height")["right"] < 20)
        for plot in "landscape plot", "residual", "height":
            app.until(lambda plot=plot, low=height: app.page.evaluate(BOX, plot)["bottom"] <= low)
            app.until(lambda plot=plot, least=least: min(frame_size(app, plot)) > least)
        app.until(lambda: key_lines(app, "Fixed point") == 1)


def test_the_bulks_tab_and_the_cdf(visit):
    app = visit("?preset=two-deltas", tab="data")
    app.press("Bulks", role="tab")
    expect(app.page.get_by_role("row", name="1 0.1282376009 1.764891894 0.5")).to_be_visible()
    expect(app.page.get_by_role("row", name="Mean 4.5")).to_be_visible()
    expect(app.box("Probe x")).to_be_hidden()
    app.press("CDF")
    app.until(lambda: app.data("curve")["y"][-1] == pytest.approx(1))
    assert np.interp(2, app.data("curve")["x"], app.data("curve")["y"]) == pytest.approx(0.5)


def test_a_click_sets_the_probe_and_the_zoom_survives_an_update(visit):
    app = visit("?preset=two-deltas&gamma=0.3")
    expect(app.box(f"{GAMMA}, typed")).to_have_value("0.3")
    app.page.mouse.click(*app.place("density", 10, 0.2))
    app.until(lambda: app.data("probe")["x"] == pytest.approx([10], abs=0.05))
    expect(app.box("Probe x")).to_have_value(re.compile(r"^(9\.9|10)"))
    expect(app.status).to_contain_text("5 draws")

    def zoomed():
        # A browser that is still drawing can miss a gesture, so see that this one took.
        app.page.mouse.move(*app.place("density", 1, 0.3))
        app.page.mouse.down()
        app.page.mouse.move(*app.place("density", 5, 0.02), steps=5)
        app.page.mouse.up()
        app.page.wait_for_timeout(1000)
        return app.x_range("density")[1] < 6

    app.until(zoomed)
    app.type(f"{GAMMA}, typed", 0.9)
    expect(app.status).to_contain_text("1 bulk ")
    assert app.x_range("density") == pytest.approx([1, 5], abs=0.1)


def test_bad_input_is_named_at_its_field_and_the_plot_stays(visit):
    app = visit("?preset=two-deltas", tab="data")
    before = app.data("curve")["y"]

    def refused(label, text, words):
        app.type(label, text)
        expect(app.page.get_by_text(words)).to_be_visible()
        expect(app.box(label)).to_have_value(text)

    refused("Eigenvalues", "1, <b>x</b>", "'<b>x</b>' is not a number")
    refused("Eigenvalues", "1, -8", "-8 is negative")
    refused("Eigenvalues", "1, nan", "NaN")
    refused(f"{GAMMA}, typed", "1e9", "above the limit")
    assert np.array_equal(app.data("curve")["y"], before)
    app.choose("Family", "Matrix")
    refused("Matrix", "1 2; 0 1", "not Hermitian")
    refused("Matrix", "1 2; 2 1", "not positive semidefinite")


def test_populations_are_added_edited_and_removed(visit):
    app = visit("?preset=mp&gamma=2", tab="data")
    assert app.data("atom")["label"].tolist() == ["  atom at 0: 50%"]
    app.press("Copy")
    expect(app.box("Name")).to_have_value("Population 2")
    app.type("Eigenvalues", "100")
    app.type("Population 2: weight α, typed", 0.1)
    expect(app.box("Population: weight α, typed")).to_have_value("0.9")
    expect(app.status).to_contain_text("2 bulks")
    app.press("Remove")
    expect(app.status).to_contain_text("1 bulk ")
    expect(app.box("weight α")).to_have_count(0)
    app.page.locator("label", has_text="Multiplicities").locator(".bk-description").hover()
    expect(app.page.get_by_text("Empty means equal")).to_be_visible()


def test_users_share_no_state(visit):
    first, second = visit("?preset=two-deltas"), visit("?preset=two-deltas")
    first.type(f"{GAMMA}, typed", 0.9)
    expect(first.status).to_contain_text("1 bulk ")
    second.type("Eigenvalues", "1, 8, 100")
    expect(second.status).to_contain_text("3 bulks")
    expect(second.box(f"{GAMMA}, typed")).to_have_value("0.5")
    expect(first.box("Eigenvalues")).to_have_value("1, 8")


def test_comparing_says_why_mixandmix_fails_and_a_click_shows_it(visit):
    app = visit()
    app.press("Compare methods")
    expect(app.page.get_by_text("No point failed")).to_be_visible()
    app.choose("Preset", "Rare and loud")
    expect(app.page.get_by_text("no point in 1 bulk with 10% of the mass")).to_be_visible()
    app.page.mouse.click(*app.place("density", app.data("spurious")["x"].max(), 0.05))
    expect(app.page.get_by_text("MIXANDMIX: spurious root")).to_be_visible()


def test_every_control_has_a_name_and_the_keyboard_works(visit):
    app = visit("?preset=two-deltas")
    for section in ("Scale and rotation", "Monte Carlo", "Solver", "More settings"):
        app.page.get_by_role("button", name=section).press("Enter")
    expect(app.box("Margin")).to_be_visible()
    tree = app.page.locator("body").aria_snapshot()
    assert not re.findall(r"- (?:button|checkbox|combobox|slider|tab|textbox)(?::.*)?\n", tree)

    lessons = app.page.get_by_role("button", name="Lessons")
    lessons.press("Enter")
    app.page.keyboard.press("ArrowDown")
    expect(app.page.get_by_role("menuitem").first).to_be_focused()
    for key in "Escape", "Tab":
        app.page.keyboard.press(key)
    expect(app.page.get_by_role("button", name="Share")).to_be_focused()

    slider = app.page.get_by_role("slider", name=GAMMA)
    expect(slider).to_have_attribute("aria-valuetext", "0.5")
    slider.press("End")
    expect(app.box(f"{GAMMA}, typed")).to_have_value("10")
    expect(app.status).to_contain_text(re.compile("^1 bulk .*5 draws"))
    whole = np.ptp(app.x_range("density"))
    app.page.get_by_role("button", name="Zoom In").press("Enter")
    app.until(lambda: np.ptp(app.x_range("density")) < 0.95 * whole)


def test_rows_widen_the_spectrum_and_the_fill_says_whose_bulk_is_whose(visit):
    app = visit("?preset=quiet-and-loud", tab="data")
    curve = app.data("curve")
    assert curve["share0"][curve["x"] < 3].min() > 0.9
    assert curve["share1"][curve["x"] > 10].min() > 0.9
    # At any zoom the log axis has the ticks of the exported figures' rule.
    ranges = [(0.4, 12), (1.001, 1.002), (3, 9), (0.011, 0.99), (2e-9, 7e13)]
    for ends in ranges:
        assert labelled(app, "density", "below", ends) == pytest.approx(log_ticks(*ends, 1 / 12))
    app.press("Bulks", role="tab")
    expect(app.page.get_by_role("img", name="Loud").last).to_be_visible()
    app.until(lambda: colour(app, "variances 1") == "#009E73")
    app.press("Rows")
    app.choose("Row variances", "Serially correlated")
    app.type("Correlation ρ, typed", 0.8)
    app.until(lambda: app.data("bulks")["right"][-1] > 2 * curve["x"][-1])
    app.until(lambda: largest_cdf_difference(app, log_x=True) < 0.015)
    app.choose("Row variances", "List of variances")
    app.type(re.compile("^Variances s"), "1, -2")
    expect(app.page.get_by_text("-2 is negative")).to_be_visible()
