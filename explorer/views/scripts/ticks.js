import {clamp, dragging, shareOf, valueAt} from "esd/drag"
import {overFrame} from "esd/frame"

// In pixels: a press that moves less is not a drag; the least step of a drag, and that of a key.
const SLACK = 3, DRAG_STEP = 1.5, KEY_STEP = 5
const KEYS = {ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10}
const tidy = value => Number(value.toPrecision(12))
const isSame = (one, other) => one.population == other?.population && one.entry == other.entry

export function render({model, el}) {
  // The latest move overrides the server's tick until the server has sent its ticks again.
  let moved = null, grip = null, hovered = null
  const ticks = () => model.ticks.map(tick => isSame(tick, moved) ? moved : tick)
  const across = tick => el.clientWidth * shareOf(tick.value * tick.scale, model.across)
  const at = (tick, pixel) => valueAt(pixel / el.clientWidth, model.across) / tick.scale

  // The least of 1, 2 and 5 times a power of ten that spans so many pixels.
  function stepAt(tick, pixel, pixels) {
    const least = at(tick, pixel + pixels) - at(tick, pixel), power = 10 ** Math.floor(Math.log10(least))
    return power * [1, 2, 5, 10].find(factor => factor * power >= least)
  }
  function show() {
    while (el.children.length > model.ticks.length) el.lastChild.remove()
    ticks().forEach((tick, k) => {
      const handle = el.children[k] ?? el.appendChild(document.createElement("div"))
      const x = across(tick), factor = tick.scale == 1 ? "" : ` × ${tick.scale}`
      Object.assign(handle, {
        role: "slider", tabIndex: 0, ariaLabel: tick.label, className: isSame(tick, hovered) ? "active" : "",
        ariaValueNow: tick.value, ariaValueText: `λ = ${Number(tick.value.toPrecision(7))}${factor}`,
        ariaValueMin: 0, ariaValueMax: Math.max(tick.value, at(tick, el.clientWidth)),
      })
      handle.style.cssText = `left: ${x}px; color: ${tick.colour}; --height: ${tick.height * el.clientHeight}px;
        --shift: ${x < 50 ? 0 : x > el.clientWidth - 50 ? -100 : -50}%`
    })
  }
  // Handles overlap where ticks are close, so the pointer means the nearest one.
  function nearest({clientX, clientY}) {
    const {left, bottom, height} = el.getBoundingClientRect()
    const distance = tick => Math.hypot(left + across(tick) - clientX, bottom - tick.height * height - clientY)
    return ticks().reduce((best, tick) => distance(tick) <= distance(best) ? tick : best)
  }
  model.on("ticks", () => moved = drag.held ? moved : null)
  const drag = dragging(model, el, ["ticks", "value"], show)
  const move = (tick, value) => drag.move(moved = {...tick, value})

  el.onpointerdown = event => {
    const tick = hovered = nearest(event), handle = el.children[model.ticks.findIndex(t => isSame(t, tick))]
    handle.focus({preventScroll: true, focusVisible: false})
    handle.setPointerCapture(event.pointerId)
    grip = {tick, from: event.clientX, start: across(tick), slack: SLACK}
    move(tick, tick.value)
  }
  el.onmousedown = event => event.preventDefault()  // it would focus the topmost handle
  el.onpointermove = el.onpointerleave = event => {
    if (!event.target.hasPointerCapture(event.pointerId) || !drag.held) {
      hovered = event.type == "pointermove" ? nearest(event) : null
      return show()
    }
    const {tick, from, start, slack} = grip, shift = event.clientX - from
    if (Math.abs(shift) < slack) return
    const pixel = el.clientWidth * clamp((start + shift) / el.clientWidth), step = stepAt(tick, pixel, DRAG_STEP)
    grip.slack = 0
    // A zero has no tick, and so could not be dragged back.
    move(tick, tidy(step * Math.max(1, Math.round(at(tick, pixel) / step))))
  }
  el.onkeydown = event => {
    if (!KEYS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return
    event.preventDefault()
    const tick = ticks()[[...el.children].indexOf(event.target)], step = stepAt(tick, across(tick), KEY_STEP)
    const steps = KEYS[event.key] * (event.shiftKey ? 10 : 1), place = tidy(tick.value / step)
    const value = tidy(step * ((steps > 0 ? Math.floor(place) : Math.ceil(place)) + steps))
    move(tick, value > 0 ? value : Math.min(step, tick.value))
  }
  overFrame(model, el, show)
}
