// On a phone a plot gives up its toolbar and its wide margin, and a finger scrolls the page.
if (!matchMedia(phone).matches) return
const local = {sync: false}
cb_obj.setv({min_border_left: Math.min(cb_obj.min_border_left, 54), toolbar_location: null}, local)
cb_obj.toolbar.setv({active_drag: null}, local)
for (const {glyph} of cb_obj.renderers) if (glyph.type == "Text") glyph.setv({text_font_size: {value: "10.5px"}}, local)
