import pytest
from playwright.sync_api import expect


def test_a_fine_comb_gives_way_to_its_law_which_has_sliders_and_a_band(visit):
    app = visit("?preset=comb", tab="data")
    app.type("Aspect ratio γ = M/N, typed", "1e-6")
    app.type("Size M", "5000")
    expect(app.page.get_by_role("alert")).to_contain_text("about 5,000 bulks")
    app.press("Use the uniform law")
    expect(app.status).to_contain_text("1 bulk ")
    app.type("Highest λ, typed", "5")
    app.until(lambda: list(app.data("band 0")["right"]) == [5])
    assert app.data("bulks")["right"] == pytest.approx([5], rel=1e-3)
    assert not len(app.data("rug 0")["x"])
