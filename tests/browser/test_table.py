"""The table is part of the user's work, and the page says how it was read."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from solver_core import Mixture, clean_covariance, simulate
from tests.browser.looks import opacity
from tests.browser.test_by_hand import button

RNG = np.random.default_rng(0)
VALUES = RNG.normal(size=(120, 5)).round(3)
TABLE = pd.DataFrame(VALUES, columns=["Größe", *"bcde"])
CLEANED = "Cleaned covariance as .npy"


def shows(app, text):
    expect(app.page.get_by_text(text)).to_be_in_viewport(ratio=1)


def offered(app):
    app.press("Export")
    expect(app.page.get_by_role("menuitem", name="Save scenario")).to_be_visible()
    items = " ".join(app.page.get_by_role("menuitem").all_inner_texts())
    app.press("Export")
    return items


def test_a_table_outlasts_a_lesson_a_wrong_file_a_reload_and_undo(visit, tmp_path):
    table = TABLE.assign(NHS=RNG.permutation(10**6)[:120] + 10**6, sex=["F", "M"] * 60)
    table.to_csv(path := tmp_path / "my study.csv", index=False)
    (picture := tmp_path / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n" + RNG.bytes(500))
    app = visit("?preset=mp", viewport={"width": 1280, "height": 800}, tab="data")
    page = app.page
    app.upload("Data table", path)
    shows(app, "Is 'NHS' an ID")
    app.press("Leave it out")
    shows(
        app, summary := "my study.csv: 120 rows and 5 columns used, out of 120 and 7; label 'sex'"
    )

    app.press("Lessons")
    app.press("From a table", role="menuitem")
    shows(app, "digits.csv: 200 rows")
    app.press("Leave")
    app.upload("Data table", picture)
    for text in "photo.png was not used", summary:
        shows(app, text)
    exported = app.export(CLEANED, tmp_path)
    assert exported.name == "my_study-cleaned.npy"
    assert np.load(exported) == pytest.approx(clean_covariance(VALUES, table.sex))

    button(app, "Undo").click()
    shows(app, "120 rows and 6 columns")
    button(app, "Redo").click()
    shows(app, summary)
    before = page.url
    app.type("Aspect ratio γ = M/N, typed", 0.25)
    app.until(lambda: page.url != before)
    saved = app.export("Save scenario", tmp_path)
    page.reload()
    shows(app, "This model came from my study.csv")
    assert "Open my study.csv again" in offered(app)
    app.upload("Data table", path)
    shows(app, summary)
    expect(app.box("Aspect ratio")).to_have_value("0.25")

    app.type("Eigenvalues", "1, 2")
    shows(app, "no longer the one from my study.csv")
    app.until(lambda: opacity(app, ".answer") == 0.5)
    app.choose("Preset", "Marchenko")
    shows(app, "no longer shows my study.csv")
    assert "Cleaned" not in offered(app)
    app.upload("Open scenario", saved)
    shows(app, summary)


def test_an_export_carries_the_open_questions_and_opens_in_excel(visit, tmp_path):
    table = TABLE.copy()
    table.loc[[3, 9], "b"] = -999
    table.assign(k=np.arange(120) % 3).to_csv(path := tmp_path / "codes.csv", index=False)
    app = visit("?preset=mp", tab="data")
    app.upload("Data table", path)
    shows(app, "Does -999 in 'b' mean a missing value?")
    exported = app.export("Cleaned covariance as CSV", tmp_path)
    expect(app.warning).to_contain_text("Does -999")
    assert exported.read_bytes().startswith(b"\xef\xbb\xbf")
    cleaned = pd.read_csv(exported, index_col=0)
    assert (list(cleaned), "Does -999" in cleaned.index.name) == ([*TABLE, "k"], True)

    app.press("Take it as missing")
    shows(app, "118 rows and 6 columns")
    app.press("As it is")
    expect(app.page.get_by_text("class codes?")).to_have_count(0)
    assert b"Warning" not in app.export("Cleaned covariance as CSV", tmp_path).read_bytes()


def test_a_refused_table_can_be_mended_while_the_last_one_stays(visit, tmp_path):
    TABLE.assign(e=["7x", *VALUES[1:, 4]][::-1]).to_csv(path := tmp_path / "t.csv", index=False)
    app = visit("?preset=mp", tab="data")
    app.press("Try the wine sample")
    shows(app, "wine.csv: 178 rows")
    app.upload("Data table", path)
    shows(app, "holds '7x', which is not a number")
    expect(app.page.get_by_text("wine.csv: 178 rows")).to_be_visible()
    app.page.get_by_role("combobox", name="e", exact=True).select_option("left out")
    shows(app, "t.csv: 120 rows and 4 columns")
    expect(app.page.get_by_text("was not used")).to_have_count(0)


def test_a_sheet_is_chosen_and_a_list_finds_its_place_and_its_scale(visit, tmp_path):
    book = openpyxl.Workbook()
    for sheet, values in (book.active, [1, 2, 3]), (book.create_sheet("Later"), [1, 1, 1, 1]):
        for value in values:
            sheet.append([value])
    book.save(path := tmp_path / "lists.xlsx")
    app = visit("?preset=mp", tab="data")
    app.upload("Covariance", path)
    shows(app, "you can choose another (the Sheet menu)")
    app.choose("Sheet", "Later")
    expect(app.box("Eigenvalues")).to_have_value("1, 1, 1, 1")

    values = 50 * simulate(Mixture([[1]], gamma=0.5), size=200, field="real", rng=0)[0]
    np.savetxt(path := tmp_path / "seen.txt", values)
    app.upload("Data table", path)
    app.press("Use it as Observed values")
    app.press(re.compile(r"Scale the model by (49|50|51)"))
    expect(app.page.get_by_text("at 1 times the model's scale")).to_be_visible()
    app.until(lambda: app.x_range("density")[1] > values.max())
