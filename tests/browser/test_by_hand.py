"""Dragging the eigenvalues' ticks, Pin, Undo and Redo."""

from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from explorer.files.links import link_of, scenario_at
from explorer.scenario.settings import checked
from tests.browser.driver import FIND
from tests.browser.test_anywhere import PHONE

GAMMA = "Aspect ratio γ = M/N, typed"
BOTTOM = f"name => ({FIND})(name).y_range.start"
HEIGHT = f"name => ({FIND})(name).inner_height"


def link(*covariances, **settings):
    populations = [{"colour": k, "covariance": spec} for k, spec in enumerate(covariances)]
    return "?" + link_of(checked({"populations": populations, **settings}))


def tick(app, x, row=0.5):
    """Where a tick is drawn. `row` runs from 0 at the top of the rug to 1 at the axis."""
    across, bottom = app.place("density", x, app.page.evaluate(BOTTOM, "density"))
    return across, bottom - 0.05 * (1 - row) * app.page.evaluate(HEIGHT, "density")


def drag(app, start, end, release=True):
    app.page.mouse.move(*start)
    app.page.mouse.down()
    app.page.mouse.move(*end, steps=5)
    if release:
        app.page.mouse.up()


def listed(app):
    return [float(word) for word in app.box("Eigenvalues").input_value().split(",")]


def button(app, name):
    return app.page.get_by_role("button", name=name, exact=True)


def settled(app, mean):
    """Wait for the curve at full tolerance that has this mean."""

    def drawn():
        curve = app.data("curve")
        return np.trapezoid(curve["x"] * curve["value"], curve["x"])

    app.until(lambda: drawn() == pytest.approx(mean, rel=1e-3))
    expect(app.status).to_contain_text("KS")


def test_a_tick_moves_the_curve_and_the_list_on_a_still_axis_as_one_step(visit):
    app = visit("?preset=two-deltas")
    page, axis = app.page, app.x_range("density")
    expect(button(app, "Undo")).to_be_disabled()
    page.mouse.move(*tick(app, 8))
    expect(
        page.get_by_role("slider", name="Eigenvalue 2").locator("xpath=self::*[@class='active']")
    ).to_have_css("cursor", "ew-resize")
    page.mouse.click(*tick(app, 8))
    drag(app, tick(app, 8), tick(app, 3), release=False)
    expect(app.box("Eigenvalues")).to_have_value("1, 3")
    settled(app, 2)  # which takes a pause in the drag
    assert app.x_range("density") == axis
    page.mouse.move(*tick(app, 0.5), steps=5)  # past the other tick
    page.mouse.up()
    expect(app.box("Eigenvalues")).to_have_value("1, 0.5")
    app.until(
        lambda: (
            app.x_range("density")[1]
            == pytest.approx(1.03 * app.data("bulks")["right"][-1], rel=1e-3)
        )
    )
    expect(app.box("Probe x")).to_have_value("")
    page.keyboard.press("Control+z")
    expect(app.box("Eigenvalues")).to_have_value("1, 8")
    expect(button(app, "Undo")).to_be_disabled()
    settled(app, 4.5)

    handle = page.get_by_role("slider", name="Eigenvalue 2")
    for key in "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft":
        handle.press(key)
    app.until(lambda: 8.1 < listed(app)[1] < 8.5)
    expect(handle).to_be_focused()


def test_ticks_of_scaled_populations_that_coincide_on_a_log_axis(visit):
    twelve = {"eigenvalues": [1, 2, 2, *range(10, 100, 10)], "scale": 10}
    app = visit(
        link(
            {"eigenvalues": [20, 300]},
            twelve,
            {"eigenvalues": list(range(1, 14))},
            view={"log_x": True},
            pinned={"gamma": 0.25, "populations": [{}]},
        )
    )
    expect(app.page.get_by_role("slider", name="Eigenvalue")).to_have_count(14)
    app.until(lambda: app.x_range("density")[0] < 0.25)  # the pinned curve of the link is in view
    drag(app, tick(app, 20, row=0.5), tick(app, 50))
    app.until(lambda: listed(app) == [1, 2, 5, *range(10, 100, 10)])
    expect(app.status).to_contain_text("KS")
    drag(app, tick(app, 300, row=0.17), tick(app, 4))
    expect(app.box("Eigenvalues")).to_have_value("20, 4")
    button(app, "Undo").click()
    expect(app.box("Eigenvalues")).to_have_value("20, 300")


def test_a_finger_drags_a_tick(visit):
    app = visit("?preset=two-deltas", **PHONE)
    touch, axis = app.page.context.new_cdp_session(app.page), app.x_range("density")
    (start, y), (end, _) = tick(app, 8), tick(app, 4)
    # A finger lands beside the tick, and does not move in a straight line.
    for k, x in enumerate(np.linspace(start, end, 6) + 12):
        event = {
            "type": "touchMove" if k else "touchStart",
            "touchPoints": [{"x": x, "y": y - 9 * k}],
        }
        touch.send("Input.dispatchTouchEvent", event)
    expect(app.box("Eigenvalues")).to_have_value("1, 4")
    settled(app, 2.5)
    assert app.x_range("density") == axis
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    app.until(lambda: app.x_range("density")[1] < 12)
    for name in "Pin", "Undo", "Redo", "Export":
        expect(button(app, name)).to_be_in_viewport(ratio=1)
    button(app, "Undo").tap()
    expect(app.box("Eigenvalues")).to_have_value("1, 8")
    expect(app.box("Probe x")).to_have_value("")


def test_the_pinned_curve_stays_through_other_models_and_axes(visit):
    app = visit("?preset=mp&gamma=0.25", tab="data")
    named = app.page.get_by_text("pinned", exact=True)

    def edges():
        return app.data("pinned")["x"][[0, -1]] if len(app.data("pinned")["x"]) else None

    button(app, "Pin").click()
    expect(named).to_be_visible()
    expect(button(app, "Undo")).to_be_disabled()
    app.choose("Preset", "Two deltas")
    settled(app, 4.5)
    assert edges() == pytest.approx([0.25, 2.25])  # (1 ± √γ)²
    app.press("Log x")
    # The peak of x·f(x) is 1 / (π √γ).
    app.until(lambda: app.data("pinned")["y"].max(initial=0) == pytest.approx(2 / np.pi, rel=1e-3))
    app.press("CDF")
    app.until(lambda: app.data("pinned")["y"].max(initial=0) == pytest.approx(1))
    assert np.interp([0.25, 2.25], *(app.data("pinned")[k] for k in "xy")) == pytest.approx([0, 1])
    app.until(lambda: scenario_at(dict(parse_qsl(urlsplit(app.page.url).query))).pinned)
    button(app, "Pin").click()
    expect(named).to_have_count(0)
    app.until(lambda: edges() is None)


def test_undo_takes_a_whole_slider_drag_and_leaves_typing_alone(visit):
    app = visit("?preset=two-deltas", tab="data")
    page, (x, y) = app.page, app.thumb("Aspect ratio")
    drag(app, (x, y), (x + 30, y), release=False)
    expect(app.status).to_contain_text("1 bulk · mass")  # which takes a pause in the drag
    page.mouse.move(x - 40, y, steps=5)
    page.mouse.up()
    app.until(lambda: float(app.box(GAMMA).input_value()) < 0.2 and "s=" in page.url)
    dragged = app.box(GAMMA).input_value()
    app.press("CDF")
    for undo, redo in ("Control+z", "Control+y"), ("Meta+z", "Shift+Meta+z"):
        page.keyboard.press(undo)
        expect(app.box(GAMMA)).to_have_value("0.5")
        expect(button(app, "Undo")).to_be_disabled()
        page.keyboard.press(redo)
        expect(app.box(GAMMA)).to_have_value(dragged)
    expect(button(app, "CDF")).to_have_attribute("aria-pressed", "true")

    box = app.box("Eigenvalues")
    box.press("End")
    box.press("0")
    box.press("Control+z")
    expect(box).to_have_value("1, 8")
    box.press("5")
    box.press("Enter")
    app.until(lambda: 85 in app.data("rug 0")["x"])
    expect(app.box(GAMMA)).to_have_value(dragged)
    box.press("Control+z")
    app.until(lambda: 8 in app.data("rug 0")["x"])
    expect(box).to_have_value("1, 8")


def test_a_file_and_a_preset_are_undone_with_the_data_tab(visit, tmp_path):
    app = visit("?preset=two-deltas", tab="data")
    page = app.page
    table, listing = page.get_by_text("wine.csv: 178 rows"), page.get_by_text("3 eigenvalues")
    gone = page.get_by_text("no longer shows wine.csv")
    (file := tmp_path / "three.csv").write_text("1\n2\n3\n")
    app.press("Data", role="tab")
    app.press("Try the wine sample")
    expect(table).to_be_visible()
    app.choose("Preset", "Two populations")
    expect(gone).to_be_visible()
    app.upload("Covariance…", file)
    expect(listing).to_be_visible()
    for name, shown in ("Undo", gone), ("Undo", table), ("Undo", page.get_by_text("Bring a table")):
        button(app, name).click()
        expect(shown).to_be_visible()
    expect(app.box("Eigenvalues")).to_have_value("1, 8")
    expect(table).to_be_hidden()
    button(app, "Redo").click()
    expect(table).to_be_visible()
    assert app.export("Eigenvalues as CSV", tmp_path).stat().st_size > 100
