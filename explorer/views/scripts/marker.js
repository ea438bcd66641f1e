import {clamp, dragging, shareOf, valueAt} from "esd/drag"
import {overFrame} from "esd/frame"

const KEYS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}

export function render({model, el}) {
  const button = el.appendChild(document.createElement("button"))
  button.title = button.ariaLabel = "The present model. Drag it, or use the arrow keys"
  const axes = () => [model.across, model.up]
  const shares = () => axes().map((axis, k) => shareOf(model.value[k], axis))
  const show = () => shares().forEach((share, k) => el.style.setProperty(["--x", "--y"][k], `${100 * share}%`))
  const drag = dragging(model, button, ["value", "up"], show)
  const moveBy = (from, steps) => drag.move(axes().map((axis, k) => valueAt(clamp(from[k] + steps[k]), axis)))

  button.onpointerdown = down => {
    const from = shares()
    button.setPointerCapture(down.pointerId)
    button.onpointermove = ({clientX, clientY, pointerId}) => button.hasPointerCapture(pointerId) &&
      moveBy(from, [(clientX - down.clientX) / el.clientWidth, (down.clientY - clientY) / el.clientHeight])
  }
  button.onkeydown = event => {
    if (!KEYS[event.key]) return
    event.preventDefault()
    moveBy(shares(), KEYS[event.key].map(way => way * (event.shiftKey ? 0.1 : 0.01)))
  }
  overFrame(model, el, show)
}
