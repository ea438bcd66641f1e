"""On a phone, enlarged, and with no server at all."""

import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from explorer.cli import main
from explorer.files.stored import to_json
from explorer.scenario.edits import pin_toggled
from explorer.scenario.presets import preset
from tests.browser.driver import Explorer
from tests.browser.looks import BOX, frame_size
from tests.browser.test_files import HOSTILE

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


def test_a_phone_shows_the_data_buttons_whole_and_a_warning_above_the_plot(visit, tmp_path):
    prices = 100 + np.random.default_rng(0).normal(size=(200, 6)).cumsum(axis=0)
    pd.DataFrame(prices, pd.date_range("2020", periods=200), list("abcdef")).to_csv(
        tmp_path / "prices.csv"
    )
    app = visit("?preset=mp", **PHONE, tab="data")
    app.press("Data", role="tab")
    button = app.page.locator("label", has_text="Observed values")
    assert button.evaluate("button => button.scrollWidth <= button.clientWidth")
    app.upload("Data table", tmp_path / "prices.csv")
    remedy = app.page.get_by_role("button", name="Take log returns")
    app.until(
        lambda: (
            remedy.bounding_box()["y"] < app.page.get_by_text("Cleaned").last.bounding_box()["y"]
        )
    )


def test_a_lesson_from_a_link_on_a_phone(visit):
    app = visit("?lesson=when-a-gap-closes&step=2", **PHONE)
    page = app.page
    expect(page.get_by_role("region", name="Lesson")).to_contain_text("2 of")
    expect(app.status).to_contain_text("2 bulks")
    for part in app.box("Aspect ratio"), page.get_by_role("button", name="Export"):
        expect(part).to_be_in_viewport()
    plot, (x, y) = page.evaluate(BOX, "density"), app.thumb("Aspect ratio")
    assert 0 <= plot["left"] < plot["right"] <= 390
    assert 0 < plot["top"] < plot["bottom"] - 180 < y < 830
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.touchscreen.tap(x + 60, y)
    expect(app.status).to_contain_text("1 bulk ")
    page.get_by_role("button", name="Next").tap()
    app.until(lambda: "step=3" in page.url)

    # Sideways, the plot stays whole on the left while the controls and the tabs scroll beside it.
    for width, height in (844, 390), (667, 375):
        page.set_viewport_size({"width": width, "height": height})
        app.until(lambda half=width / 2: 0 < page.evaluate(BOX, "density")["right"] - half < 40)
        for part in app.box("Aspect ratio"), page.get_by_role("tablist"):
            part.scroll_into_view_if_needed()
            plot, box = page.evaluate(BOX, "density"), part.bounding_box()
            assert plot["right"] <= box["x"] < box["x"] + box["width"] <= width
            assert 0 < plot["top"] < plot["bottom"] <= height
        app.until(lambda: frame_size(app, "density")[1] > 130)


def test_a_plot_fills_the_window_and_comes_back(visit):
    app = visit()
    before = app.page.evaluate(BOX, "density")
    for leave in lambda: app.press("Back to the page"), lambda: app.page.keyboard.press("Escape"):
        app.page.locator(".density").get_by_role("button", name="Enlarge").click()
        app.until(lambda: app.page.evaluate(BOX, "density")["height"] == 900)
        app.until(lambda: app.place("density", 0, 0)[1] > 700)
        leave()
        app.until(lambda: app.page.evaluate(BOX, "density") == pytest.approx(before, abs=1))
    app.until(lambda: len(app.data("corners")["x"]))
    corner, other = (np.array(app.place("landscape plot", *z)) for z in ((0, 0), (1, 1)))
    assert other[0] - corner[0] == pytest.approx(corner[1] - other[1], rel=0.02)


def test_the_offline_page_and_the_animation_run_from_two_bulks_to_one(browser, tmp_path):
    named = {("title",): f"</script>{HOSTILE}", ("populations", 0, "name"): HOSTILE}
    pin = pin_toggled(preset("two-deltas"))
    (source := tmp_path / "s.json").write_text(to_json(preset("two-deltas").edited(named | pin)))
    html, gif = tmp_path / "run.html", tmp_path / "run.gif"
    assert main(["solve", str(source), "--html", str(html), "--gif", str(gif)]) == 0
    assert html.stat().st_size < 5e6
    app = Explorer(browser.new_page())
    app.page.set_content(html.read_text("utf-8"))
    expect(app.page.get_by_role("heading")).to_have_text(f"</script>{HOSTILE}")
    slider, seen = app.page.get_by_role("slider"), []
    expect(app.page.get_by_text("pinned", exact=True)).to_be_visible()
    curve, pinned = (app.page.locator(name).bounding_box() for name in ("#curve", "#pinned"))
    assert pinned == pytest.approx(curve, abs=5)  # the page opens at the model that was pinned
    slider.press("Home")
    expect(app.status).to_have_text(re.compile("^2 bulks"))
    for _ in range(int(slider.get_attribute("max"))):
        slider.press("ArrowRight")
        seen.append(app.status.inner_text())
    slider.press("End")
    expect(app.status).to_have_text(re.compile("^1 bulk "))
    (critical,) = (line for line in seen if "critical" in line)
    # Atoms at 1 and 8 part at γ = 2 · 7² / (1 + 8^⅔)³.
    assert f"γ = {2 * 49 / 125:.4g}" in critical
    assert (app.faults, Image.open(gif).n_frames) == ([], len(seen) + 1)
    app.page.close()
