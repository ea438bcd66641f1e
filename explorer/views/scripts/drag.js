// Reports a drag through the model's `held` and `value`. A key that is held down is one drag.
// `show` is called whenever `held`, or one of the `names`, changes.
export function dragging(model, element, names, show) {
  const drag = {
    held: false,
    move(value) {
      model.held = drag.held = true
      model.value = value
    },
    release() {
      drag.held &&= model.held = false
      show()
    },
  }
  for (const end of ["pointerup", "pointercancel", "touchend", "keyup", "change", "focusout"])
    element.addEventListener(end, drag.release)
  model.on(names, show)
  return drag
}

// The place of a value along an axis, from 0 to 1, and the value at a place.
export const shareOf = (value, [low, high, log]) =>
  log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low)
export const valueAt = (share, [low, high, log]) =>
  log ? low * (high / low) ** share : low + (high - low) * share
export const clamp = share => Math.min(Math.max(share, 0), 1)
