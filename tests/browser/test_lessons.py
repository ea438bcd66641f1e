"""One reader's walk through the lessons."""

import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from explorer.files.lessons import lesson_titles, read_lesson
from explorer.files.links import scenario_at
from tests.browser.driver import free_port, running, shipped_command
from tests.browser.looks import key_lines

MATHJAX_LOADED = "[...document.scripts].some(script => script.src.includes('mathjax'))"


def test_each_lesson_is_shown_and_the_readers_scenario_comes_back(visit):
    app = visit("?preset=quiet-and-loud&gamma=0.123")
    page, gamma = app.page, app.box("Aspect ratio")
    card = page.get_by_role("region", name="Lesson")
    assert not page.evaluate(MATHJAX_LOADED)

    def start(title):
        app.press("Lessons")
        app.press(title, role="menuitem")

    def expect_own_scenario():
        expect(card).to_have_count(0)
        expect(gamma).to_have_value("0.123")
        expect(app.box("Loud: weight")).to_have_value("0.1")

    lessons = [read_lesson(folder) for folder in lesson_titles()]
    assert len(lessons) >= 7
    for lesson in reversed(lessons):
        start(lesson.title)
        for index, step in enumerate(lesson.steps if lesson is lessons[0] else lesson.steps[:1]):
            if index:
                app.press("Next")
            expect(card.get_by_role("heading")).to_have_text(step.heading)
            expect(card.locator(".math > * > svg")).to_have_count(step.html.count('class="math'))
            expect(card.locator("[data-mjx-error]")).to_have_count(0)
            expect(gamma).to_have_value(f"{step.scenario.gamma:.6g}")
            expect(page.get_by_role("tab", selected=True)).to_have_text(
                step.scenario.view.tab, ignore_case=True
            )
            if step.scenario.view.tab == "bulks":
                is_table = step.scenario.view.bulks == "edges"
                words = "Along the eigenvector at x" if is_table else "If independent"
                app.until(lambda words=words: key_lines(app, words))
    app.press("Finish")
    expect_own_scenario()

    # On a projector the text moves above the controls, which stay live.
    page.set_viewport_size({"width": 1024, "height": 768})
    start("When a gap closes")
    app.press("Next")
    expect(gamma).to_have_value("0.5")
    expect(app.status).to_contain_text("2 bulks")
    expect(gamma).to_be_in_viewport()
    assert card.bounding_box()["x"] < 100
    app.type("Aspect ratio", 0.8)
    expect(app.status).to_contain_text("1 bulk ")
    app.press("Share")
    link = page.get_by_role("dialog").get_by_role("textbox")
    expect(link).to_have_value(re.compile("lesson=when-a-gap-closes&step=2$"))
    expect(page.get_by_role("dialog")).to_contain_text("only on this computer")
    app.press("Link to these settings")
    expect(link).not_to_have_value(re.compile("lesson="))
    assert scenario_at(dict(parse_qsl(urlsplit(link.input_value()).query))).gamma == 0.8
    app.press("Close")
    app.press("Back")
    expect(gamma).to_have_value("0.1")
    app.press("Leave")
    expect_own_scenario()


def test_a_lecturers_own_lesson_opens_at_a_step_and_every_shipped_formula_is_typeset(
    visit, tmp_path
):
    (folder := tmp_path / "01-mine").mkdir()
    shipped = [step for lesson in lesson_titles() for step in read_lesson(lesson).steps]
    text = "# Mine\n## [One](a.json)\nFirst\n## [Two](b.json)\nSecond\n\n"
    (folder / "lesson.md").write_text(text + "\n\n".join(step.text for step in shipped), "utf-8")
    (folder / "a.json").write_text('{"gamma": 2}')
    (folder / "b.json").write_text('{"gamma": 0.3}')
    with running(shipped_command(port := free_port(), "--lessons", str(tmp_path)), port):
        app = visit(f"http://127.0.0.1:{port}/explorer?lesson=mine&step=2")
        expect(card := app.page.get_by_role("region", name="Lesson")).to_contain_text("Second")
        formulas = sum(step.html.count('class="math') for step in shipped)
        expect(card.locator(".math > * > svg")).to_have_count(formulas)
        expect(card.locator("[data-mjx-error]")).to_have_count(0)
        expect(app.box("Aspect ratio")).to_have_value("0.3")
        app.press("Lessons")
        expect(app.page.get_by_role("menuitem")).to_have_count(len(lesson_titles()) + 1)
        app.page.close()
