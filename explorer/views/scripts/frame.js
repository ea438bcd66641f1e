// The elements that match a selector, also within shadow roots.
export function* within(root, selector) {
  for (const element of root.querySelectorAll("*")) {
    if (element.matches(selector)) yield element
    if (element.shadowRoot) yield* within(element.shadowRoot, selector)
  }
}

// Keeps a component's box over the frame of the figure beside it, and then calls `show`.
export function overFrame(model, box, show) {
  const sizes = new ResizeObserver(() => place())
  let watched
  function place() {
    const {host} = box.getRootNode(), [frame] = host ? within(host.parentNode, ".bk-CartesianFrame") : []
    if (!frame) return
    if (frame != watched) sizes.observe(watched = frame)
    const {left, top, width, height} = frame.getBoundingClientRect(), own = host.getBoundingClientRect()
    box.style.cssText = `left: ${left - own.left}px; top: ${top - own.top}px; width: ${width}px; height: ${height}px`
    show()
  }
  box.className = "frame"
  model.on(["after_layout", "across"], place)
  model.on("remove", () => sizes.disconnect())
}
