import {dragging, shareOf} from "esd/drag"

export function render({model, el}) {
  el.innerHTML = `<div class="caption" aria-hidden="true"><span></span><i class="about"></i></div>
    <div class="track"><div class="marks"></div><input type="range" step="0.01"></div>
    <input type="text"><div class="reason" aria-live="polite"></div>`
  const [{children: [label, about]}, {children: [marks, range]}, box, reason] = el.children
  const position = value => model.log ? Math.log10(value) : value
  const share = at => shareOf(at, [Number(range.min), Number(range.max)])
  let typing = false

  function show() {
    const value = (model.value ?? model.fallback) || (model.log ? model.start : 0)
    // The track stays as wide as it is while the keys or the pointer work it.
    const reached = [model.start, model.end, value].map(position).concat(range.matches(":focus") ? [range.min, range.max] : [])
    const min = Math.min(...reached), max = Math.max(...reached)
    if (!drag.held) Object.assign(range, {min, max, value: position(value)})
    // One who has just tabbed into the box is about to type over its selected text.
    const isSelected = box.matches(":focus") && box.selectionEnd - box.selectionStart == box.value.length
    if (!typing) box.setRangeText(model.text, 0, box.value.length, isSelected ? "select" : "preserve")
    label.textContent = range.ariaLabel = model.label
    about.title = range.ariaDescription = model.description
    range.ariaValueText = model.text
    reason.textContent = model.error
    Object.assign(box, {ariaLabel: `${model.label}, typed`, ariaInvalid: String(!!model.error)})
    el.style.setProperty("--share", share(range.valueAsNumber))
    el.style.setProperty("--colour", model.colour)
    marks.innerHTML = model.marks.map(mark => share(position(mark))).filter(at => at >= 0 && at <= 1)
      .map(at => `<span class="mark" style="left: ${100 * at}%"></span>`).join("")
  }
  const names = ["value", "text", "error", "label", "marks", "start", "end", "log", "colour"]
  const drag = dragging(model, range, names, show)
  range.oninput = () => drag.move(model.log ? Number((10 ** range.value).toPrecision(3)) : Number(range.value))
  box.oninput = () => typing = true
  box.onchange = box.onblur = () => {
    if (typing) Object.assign(model, {text: box.value, entries: model.entries + 1})
    typing = false
  }
  show()
}
