"""What a plot and its key look like on the screen."""

from tests.browser.driver import FIND

BOX = f"name => Bokeh.index.find_one(({FIND})(name)).el.getBoundingClientRect().toJSON()"
TICKS = f"""([name, side, ends]) => {{
    const plot = ({FIND})(name), range = side == "left" ? plot.y_range : plot.x_range
    return plot[side][0].ticker.get_ticks(...(ends ?? [range.start, range.end]), range, 0).major
}}"""
KEY_LINES = """key => {
    const room = key.getBoundingClientRect()
    if (!room.width) return null
    const boxes = [...key.children].map(entry => entry.getBoundingClientRect())
    const fits = box => box.left >= room.left - 1 && box.right <= room.right + 1
        && box.top >= room.top - 2 && box.bottom <= room.bottom + 2
    return boxes.every(fits) ? new Set(boxes.map(box => box.top)).size : 0
}"""


def frame_size(app, plot):
    return app.page.evaluate(f"n => (p => [p.inner_width, p.inner_height])(({FIND})(n))", plot)


def labelled(app, plot, side, ends=None):
    """The ticks of an axis, as it is or zoomed to `ends`."""
    return app.page.evaluate(TICKS, [plot, side, ends])


def key_lines(app, entry):
    """The number of lines of the key with this entry, or 0 if they spill out of its room."""
    key = app.page.locator("div.key", has_text=entry).last
    return app.settled(lambda: key.evaluate(KEY_LINES))


def colour(app, mark):
    script = """name => [...Bokeh.documents[0].all_models]
        .findLast(model => model.data_source?.name === name)?.glyph.line_color.value"""
    return app.page.evaluate(script, mark)


def opacity(app, selector):
    return float(app.page.locator(selector).first.evaluate("e => getComputedStyle(e).opacity"))
