"""Updates from the server that arrive at a widget's worst moments."""

from playwright.sync_api import expect

# React makes a widget's elements after it reads the values, and before it subscribes to them.
UPDATE_WHILE_RENDERING = """
const append = Node.prototype.appendChild
Node.prototype.appendChild = function (node) {
    if (node.textContent === "Critical γ") {
        Node.prototype.appendChild = append
        const menu = [...Bokeh.documents[0].all_models].find(m => m.data?.label === "Critical γ")
        menu.data.setv({label: "Updated"}, {sync: false})
    }
    return append.call(this, node)
}
"""
# The second comes when the first is on show, but before React has written that back.
TWO_UPDATES = """() => new Promise(done => {
    const {data} = [...Bokeh.documents[0].all_models].find(m => m.data?.label === "Critical γ")
    const held = []
    data.properties.label.change.connect(() => held.push(data.label))
    const text = Object.getOwnPropertyDescriptor(Node.prototype, "nodeValue")
    Object.defineProperty(Node.prototype, "nodeValue", {...text, set(value) {
        text.set.call(this, value)
        if (value !== "First") return
        Object.defineProperty(Node.prototype, "nodeValue", text)
        data.setv({label: "Second"}, {sync: false})
        setTimeout(() => done(held), 1000)
    }})
    data.setv({label: "First"}, {sync: false})
    setTimeout(done, 20000)
})"""
THERE_AND_BACK = """() => {
    const {data} = [...Bokeh.documents[0].all_models].find(m => m.data?.label === "Name")
    for (const value of ["Other", data.value]) data.setv({value}, {sync: false})
}"""


def test_an_update_during_a_widgets_first_render_is_not_lost(visit):
    app = visit("?preset=two-deltas")
    app.page.add_init_script(UPDATE_WHILE_RENDERING)
    app.open(app.page.url)
    expect(app.page.get_by_role("button", name="Updated")).to_be_visible()


def test_a_replaced_value_is_not_sent_back_unless_the_user_enters_it(visit):
    app = visit("?preset=two-deltas")
    expect(app.page.get_by_role("button", name="Critical γ")).to_be_visible()
    expect(app.box("Name")).to_be_visible()
    assert app.page.evaluate(TWO_UPDATES) == ["First", "Second"]
    app.page.evaluate(THERE_AND_BACK)
    app.type("Name", "Other")
    expect(app.box("Other: weight")).to_be_visible()
