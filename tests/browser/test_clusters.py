import json

import numpy as np
import pytest
from playwright.sync_api import expect
from sklearn.datasets import load_wine

from tests.browser.test_by_hand import link

DISTANCE = "Distance, typed"


def test_the_clouds_part_as_the_distance_passes_each_mark(visit, tmp_path):
    app = visit(link({}, {}, {}, gamma=1, view={"tab": "spike"}))  # the tab's earlier name
    page = app.page
    app.press("Clusters")
    app.choose("Arrangement", "Typed")
    app.type("Means μ", "0 0; 1")
    expect(page.get_by_text("give one for each of 3 means")).to_be_visible()
    app.type("Means μ", "0 0; 3.6 0; 1.8 5")
    expect(app.box(DISTANCE)).to_have_value("4.811")
    expect(page.locator(".views .mark")).to_have_count(2)
    app.type(DISTANCE, 1)
    expect(page.get_by_text("No component. The first needs a distance of 2.04")).to_be_visible()
    app.until(lambda: len(app.data("scores 2")["x"]) == 120 and not app.data("outliers")["x"].size)
    app.type(DISTANCE, 2.5)
    app.until(lambda: app.data("bars 2") and app.data("outliers")["x"].size == 1)
    app.type(DISTANCE, 8)
    app.press("New rows")
    app.until(lambda: app.data("scores new 2")["x"].size and app.data("scores 2")["x"].mean() > 5)

    found = json.loads(app.export("Clusters as JSON", tmp_path).read_text())
    assert app.data("outliers")["x"] == pytest.approx(found["x"])
    for kind in "", "new ":
        centre = found[f"{kind}centers".replace(" ", "_")][2][0]
        assert app.data(f"law {kind}2")["x"][:-1].mean() == pytest.approx(centre)
        assert app.data(f"scores {kind}2")["x"].mean() == pytest.approx(centre, abs=0.4)
    assert b"<svg" in app.export("Clusters as SVG", tmp_path).read_bytes()


def test_a_table_shows_its_real_scores_and_then_more_rows(visit):
    app = visit("?preset=mp", tab="data")
    app.press("Try the wine sample")
    app.press("Signal", role="tab")
    app.press("Clusters")
    expect(app.page.get_by_text("wine.csv, 178 rows")).to_be_visible()
    app.press("Data", role="tab")
    app.press("Classes")
    app.press("Standardise")
    app.press("Signal", role="tab")
    values, labels = load_wine(return_X_y=True)
    values = (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)
    first = np.abs(values @ np.linalg.svd(values).Vh[0])[labels == 0]
    app.until(lambda: np.abs(app.data("scores 0")["x"]).tolist() == pytest.approx(first.tolist()))
    app.press("4 times")
    expect(app.page.get_by_text("Simulated, 712 rows and 13 columns")).to_be_visible()
