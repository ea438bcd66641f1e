"""The controls, while the server's answers are held back."""

from playwright.sync_api import expect

# While `held` is a list, it gets what the server sends.
HOLD_BACK = """
window.held = null
const {set} = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage")
Object.defineProperty(WebSocket.prototype, "onmessage", {set(handle) {
    set.call(this, event => held ? held.push(() => handle(event)) : handle(event))
}})
"""
LET_THROUGH = "() => { const late = held; held = null; late.forEach(deliver => deliver()) }"


def test_late_answers_move_no_thumb_and_replace_no_typing(visit):
    app = visit("?preset=two-deltas", script=HOLD_BACK, tab="data")
    page, typed = app.page, app.box("Aspect ratio")
    slider, (x, y) = page.get_by_role("slider", name="Aspect ratio"), app.thumb("Aspect ratio")
    page.evaluate("held = []")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 60, y, steps=20)
    position = slider.input_value()
    page.evaluate(LET_THROUGH)
    expect(typed).to_have_value(f"{10 ** float(position):.3g}")
    assert slider.input_value() == position
    page.mouse.up()

    page.evaluate("held = []")
    app.type("Aspect ratio", 0.9)
    app.box("Eigenvalues").fill("1, 8, 10")
    page.evaluate(LET_THROUGH)
    expect(app.status).to_contain_text("1 bulk ")
    expect(typed).to_have_value("0.9")
    expect(app.box("Eigenvalues")).to_have_value("1, 8, 10")
    expect(app.box("Eigenvalues")).to_be_focused()
