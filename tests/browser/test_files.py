import json
import re
import runpy

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from solver_core import clean_covariance, covariances, simulate
from tests.browser.driver import Explorer, free_port, panel_serve, running
from tests.browser.looks import labelled
from tests.truth import reference

GAMMA = "Aspect ratio γ = M/N, typed"
HOSTILE = "<img src=x onerror=alert(1)>"


def dialog_text(app):
    text = app.page.get_by_role("dialog").get_by_role("textbox").input_value()
    app.page.keyboard.press("Escape")
    return text


def edges(app):
    bulks = app.data("bulks")
    return np.column_stack([bulks["left"], bulks["right"]])


def shows(app, support):
    app.until(
        lambda: (
            edges(app).shape == np.shape(support) and np.allclose(edges(app), support, rtol=1e-7)
        )
    )


def test_a_table_goes_in_and_a_figure_a_script_and_a_link_come_out(visit, tmp_path):
    app = visit(tab="data")
    app.press("Data", role="tab")
    app.press("Try the wine sample")
    expect(app.page.get_by_text("178 rows and 13 columns")).to_be_visible()
    app.press("Classes")
    expect(app.page.get_by_text("each class's covariance were true")).to_be_visible()
    support = reference("wine")[1]["support"]
    shows(app, support)

    assert b"<svg" in app.export("Figure as SVG", tmp_path).read_bytes()
    bulks = np.loadtxt(app.export("Bulks as CSV", tmp_path), delimiter=",", skiprows=1)
    assert bulks[:, :2] == pytest.approx(support, rel=1e-8)
    app.press("Export")
    app.press("Copy as Python", role="menuitem")
    (tmp_path / "copied.py").write_text(dialog_text(app))
    assert runpy.run_path(tmp_path / "copied.py")["esd"].support == pytest.approx(edges(app))

    app.press("Monte Carlo")
    before = app.page.url
    app.type("Seed", 42)
    app.until(lambda: app.page.url != before)
    app.press("Share")
    other = visit(dialog_text(app))
    expect(other.status).to_contain_text("5 draws")
    app.until(lambda: np.array_equal(other.data("histogram")["top"], app.data("histogram")["top"]))


def test_a_table_is_shown_as_read_corrected_fitted_and_cleaned(visit, tmp_path):
    values = np.random.default_rng(0).normal(size=(120, 30)) * np.repeat([1, 3], 15)
    lines = [["id", HOSTILE, *(f"x{j}" for j in range(29))], *np.c_[1:121, values].tolist()]
    (path := tmp_path / "study.csv").write_text("\n".join(",".join(map(str, r)) for r in lines))
    app = visit(tab="data")
    app.press("Data", role="tab")
    app.upload("Data table", path)
    page = app.page
    expect(page.get_by_text("as close as noise allows")).to_be_visible()
    (fold := page.get_by_text("Columns and options")).click()
    expect(page.get_by_role("combobox", name=HOSTILE)).to_be_visible()
    expect(page.get_by_role("combobox", name="id", exact=True)).to_have_value("left out")
    app.choose("x0", "left out")
    expect(page.get_by_text("120 rows and 29 columns")).to_be_visible()
    fold.click()
    kept = np.delete(values, 1, axis=1)
    app.until(lambda: len(app.data("sample scree")["y"]) == 29)
    assert app.data("sample scree")["y"][::-1] == pytest.approx(np.linalg.eigvalsh(np.cov(kept.T)))
    assert min(labelled(app, "scree plot", "left")) <= 1  # its axis is from 0.4 to 17
    app.until(lambda: len(app.data("each observed")["x"]) == 29)
    assert app.data("each observed")["x"] == pytest.approx(app.data("sample scree")["y"][::-1])
    assert not len(app.data("observed")["x"])
    cleaned = np.load(app.export("Cleaned covariance as .npy", tmp_path))
    assert cleaned == pytest.approx(clean_covariance(kept))
    app.type(GAMMA, 1)
    expect(
        page.get_by_text(re.compile(r"^30 rows · a bulk splits off at \d+ rows"))
    ).to_be_visible()
    app.press("Noise")
    expect(page.get_by_role("heading", name="No component stands out")).to_be_visible()


def test_advice_is_taken_with_a_click_and_components_are_named_and_exported(visit, tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200, 20)) + rng.normal(size=(200, 1)) * np.r_[3, np.ones(19)]
    values[:40, 5] = np.nan
    header = ["patient", HOSTILE, *(f"x{j}" for j in range(19))]
    lines = [header, *np.c_[np.arange(200) % 50, values].tolist()]
    (path := tmp_path / "visits.csv").write_text("\n".join(",".join(map(str, r)) for r in lines))
    app = visit(tab="data")
    page = app.page
    app.press("Data", role="tab")
    app.upload("Data table", path)
    app.press("Take it as the subject")
    app.press("Keep the gaps")
    expect(page.get_by_text("50 subjects, and for 40 missing cells")).to_be_visible()

    app.press("Noise")
    sentence = page.get_by_role("heading", name="1 component stands out from independent noise")
    heaviest = page.get_by_role("cell", name=HOSTILE[:20])
    for part in sentence, heaviest, page.get_by_text("Columns and options"):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("The count allows for 40 missing cells")).to_be_visible()
    app.until(lambda: len(app.data("components")["x"]) == 1 and len(app.data("noise")["x"]))
    assert HOSTILE in app.export("Components as CSV", tmp_path).read_text()
    scores = app.export("Scores as CSV", tmp_path).read_text().splitlines()
    assert (scores[0], len(scores)) == ("row in the file,patient,component_1", 201)

    app.choose("Preset", "Marchenko")
    expect(page.get_by_role("heading", name="no longer shows visits.csv")).to_be_visible()
    app.press("Noise")
    expect(sentence).to_be_visible()


def test_sorted_rows_can_be_declared_no_time_series(visit):
    app = visit(tab="data")
    app.press("Data", role="tab")
    app.press("Try the wine sample")
    app.press("Noise")
    expect(app.page.get_by_text("If the rows are no time series, the count is")).to_be_visible()
    app.press("No time series")
    expect(app.page.get_by_role("heading", name="4 components stand out")).to_be_visible()
    app.page.get_by_text("Columns and options").click()
    switch = app.page.get_by_role("button", name="May be a time series")
    expect(switch).to_have_attribute("aria-pressed", "false")


def test_a_warning_comes_first_and_its_button_is_the_remedy(visit, tmp_path):
    prices = 50 * np.exp(np.random.default_rng(0).normal(0, 0.02, (100, 12)).cumsum(axis=0))
    table = pd.DataFrame(prices, pd.date_range("2024-01-01", periods=100)).add_prefix("S")
    table.assign(again=table.S3).to_csv(path := tmp_path / "prices.csv")
    table.corr().to_csv(matrix := tmp_path / "matrix.csv")
    app = visit(tab="data")
    app.press("Data", role="tab")
    app.upload("Data table", path)
    expect(app.page.get_by_text("wander, as prices do")).to_be_in_viewport(ratio=1)
    app.press("Take log returns")
    app.press("Leave it out")
    expect(app.page.get_by_text("99 rows and 12 columns")).to_be_visible()
    app.upload("Data table", matrix)
    app.press("Use it as a covariance")
    expect(app.page.get_by_text("a 12×12 matrix")).to_be_visible()


def test_a_large_matrix_survives_a_reload_and_a_saved_file(visit, tmp_path):
    path = tmp_path / f"{HOSTILE}.npy"
    np.save(path, covariances.rotate(np.repeat([1, 8], 50)))
    app = visit("?preset=mp", tab="data")
    app.press("Data", role="tab")
    app.upload("Covariance", path)
    expect(app.page.get_by_text(f"{HOSTILE}.npy: a 100×100 matrix")).to_be_visible()
    support = reference("two-deltas")[1]["support"]
    shows(app, support)
    app.until(lambda: "kept=" in app.page.url)
    app.page.reload()
    expect(app.box("Name")).to_have_value(HOSTILE)
    shows(app, support)

    app.press("Share")
    expect(app.page.get_by_text("do not fit in a link")).to_be_visible()
    with app.page.expect_download() as download:
        app.press("Save the scenario file")
    download.value.save_as(saved := tmp_path / "saved.json")
    app.choose("Preset", "Marchenko")
    expect(app.status).to_contain_text(re.compile("^1 bulk"))
    (newer := tmp_path / "newer.json").write_text(json.dumps({"version": 2}))
    app.upload("Open scenario", newer)
    expect(app.page.get_by_text("format version 2")).to_be_visible()
    (huge := tmp_path / "huge.csv").write_bytes(bytes(51_000_000))
    app.upload("Data table", huge)
    expect(app.page.get_by_text("the limit is 50 MB")).to_be_visible()
    expect(app.status).to_contain_text(re.compile("^1 bulk"))
    app.upload("Open scenario", saved)
    shows(app, support)

    values = simulate(reference("two-deltas")[0], size=100, field="real", rng=0, spike=40)[0]
    (observed := tmp_path / "observed.txt").write_text(
        "\n".join(map(str, values)) + "\n" * 5_000_000
    )
    app.upload("Observed values", observed)
    expect(app.page.get_by_text("1 of 100 observed eigenvalues stands out")).to_be_visible()
    app.until(lambda: app.data("outstanding")["x"].tolist() == [values[-1]])


def test_a_lost_server_is_reported_and_a_reload_brings_the_scenario_back(browser):
    port = free_port()
    app = Explorer(browser.new_page())
    with running(panel_serve(port), port):
        app.open(f"http://127.0.0.1:{port}/explorer?preset=mp")
        app.type("Eigenvalues", "1, 8")
        app.until(lambda: "?s=" in app.page.url)
    expect(app.warning).to_contain_text("server is out of reach")
    with running(panel_serve(port), port):
        app.page.reload()
        expect(app.box("Eigenvalues")).to_have_value("1, 8")
        shows(app, reference("two-deltas")[1]["support"])
        app.page.close()
