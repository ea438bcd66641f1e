import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.test_by_hand import link


def test_the_width_stays_with_more_columns_and_the_mean_moves_with_the_field(visit):
    app = visit(link({}, simulation={"size": 20}, view={"tab": "bulks"}))

    def has_law(mean, variance):
        x = app.data("statistic law")["x"]
        return (x.mean(), np.ptp(x) / 8) == pytest.approx((mean, variance**0.5), abs=1e-4)

    app.press("Statistic")
    expect(app.page.get_by_text("200 draws")).to_be_visible()
    app.choose("Function f", "Log-determinant")
    app.until(lambda: has_law(0, np.log(2)))
    wide = app.data("independent law")["x"][-1]
    app.type("Columns M", 80)
    app.until(lambda: app.data("independent law")["x"][-1] == pytest.approx(2 * wide))
    assert has_law(0, np.log(2))
    app.choose("Entries", "Real")
    app.until(lambda: has_law(-np.log(2) / 2, 2 * np.log(2)))
    app.type("Aspect ratio γ = M/N, typed", 2)
    expect(app.page.get_by_text("The eigenvalues reach 0")).to_be_visible()
    app.choose("Function f", "Power")
    app.until(lambda: has_law(2, 160) and len(app.data("statistic bars")["top"]) > 10)
    app.choose("Preset", "Two deltas")
    expect(app.status).to_contain_text("2 bulks")
    expect(app.page.get_by_text("Independent eigenvalues would give")).to_be_visible()
