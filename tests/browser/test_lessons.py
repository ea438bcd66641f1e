"""One reader's walk through every step of every lesson."""

from playwright.sync_api import expect

from explorer.files.lessons import lesson_titles, read_lesson

MATHJAX_LOADED = "[...document.scripts].some(script => script.src.includes('mathjax'))"


def test_every_step_is_shown_and_the_readers_scenario_comes_back(visit):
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
    for lesson in lessons:
        start(lesson.title)
        for index, step in enumerate(lesson.steps):
            if index:
                app.press("Next")
            expect(card.get_by_role("heading")).to_have_text(step.heading)
            expect(card.locator(".math > * > svg")).to_have_count(step.html.count('class="math'))
            expect(card.locator("[data-mjx-error]")).to_have_count(0)
            expect(gamma).to_have_value(f"{step.scenario.gamma:.6g}")
            expect(page.get_by_role("tab", selected=True)).to_have_text(
                step.scenario.view.tab, ignore_case=True
            )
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
    app.press("Back")
    expect(gamma).to_have_value("0.1")
    app.press("Leave")
    expect_own_scenario()
