// Bokeh's widgets lack most roles, some names and some keys. These rules add them to each element
// that appears, and again when its classes change. Bokeh documents those classes for styling.
const isActive = element => String(element.matches(".bk-active"))
const tip = host => host.style.getPropertyValue("--tip").slice(1, -1)
const RULES = {
  ".bk-headers-wrapper": () => ({role: "tablist"}),
  ".bk-tab": tab => ({role: "tab", ariaSelected: isActive(tab), onkeydown: roving("ArrowLeft", "ArrowRight")}),
  ".bk-Menu": () => ({role: "menu"}),
  ".bk-item": () => ({role: "menuitem", onkeydown: roving("ArrowUp", "ArrowDown")}),
  ".bk-tool-button, .bk-OnOffButton, .bk-ClickButton": () => ({role: "button"}),
  ":host(.menu) button": button => ({ariaHasPopup: "menu", onkeydown({key}) {
    if (key == "ArrowDown") button.getRootNode().querySelector(".bk-Menu")?.shadowRoot.querySelector(".bk-item").focus()
  }}),
  ":host(.switch) button": (button, host) => ({ariaPressed: isActive(button), title: tip(host)}),
  ":host(.round) button": (_, host) => ({title: tip(host)}),
  ":host(.segments) button": button => ({ariaPressed: isActive(button)}),
  ":host(.fold) button": button => ({ariaExpanded: isActive(button)}),
  ":host(.check) input": (input, host) => ({ariaLabel: input.nextSibling.textContent, title: tip(host)}),
  ":host(.field) .bk-input": (_, host) => ({ariaInvalid: String(host.matches(".refused")), readOnly: host.matches(".copied")}),
  ".filepond--browser": (input, host) => ({ariaLabelledByElements: [host.shadowRoot.querySelector("label")], title: tip(host)}),
  ".status-line": () => ({role: "status"}),
  ".reason, .headline": () => ({ariaLive: "polite"}),
  ".lesson": () => ({role: "region", ariaLabel: "Lesson"}),
  "progress": () => ({ariaLabel: "Progress"}),
  ":host(.lesson-text) a": () => ({target: "_blank"}),
  ".chart": enlargeable,
}

// The arrow keys move among the items of a menu or a strip of tabs. Enter and the space bar choose.
const roving = (back, forward) => event => {
  const {target, key} = event, items = [...target.parentNode.querySelectorAll("[role]")], now = items.indexOf(target)
  const next = items.at({[back]: now - 1, [forward]: (now + 1) % items.length, Home: 0, End: -1}[key] ?? items.length)
  if (next || key == " ") event.preventDefault()
  next?.focus()
  if (["Enter", "Escape", " "].includes(key)) target.getRootNode().host.parentNode.querySelector(":host(.menu) button")?.focus()
  if (key == " " || key == "Enter" && target.role == "tab") target.click()
}

// As a popover the chart is above everything, and Escape brings it back.
function enlargeable(chart) {
  if (chart.shadowRoot.querySelector(".enlarge")) return
  const button = chart.shadowRoot.appendChild(document.createElement("button"))
  button.className = "enlarge"
  button.onclick = () => chart.popover ? chart.hidePopover() : Object.assign(chart, {popover: "auto"}).showPopover()
  chart.ontoggle = () => {
    if (!chart.matches(":popover-open")) chart.popover = null
    button.title = button.ariaLabel = chart.popover ? "Back to the page" : "Enlarge"
  }
  chart.ontoggle()
}

export function render({model, el, view}, more = {}) {
  const rules = Object.entries({...RULES, ...more}), root = el.getRootNode().host.getRootNode()
  const observer = new MutationObserver(records => records.forEach(
    ({type, target, addedNodes}) => (type == "childList" ? addedNodes : [target]).forEach(visit)))
  function visit(node) {
    if (node instanceof Element) {
      for (const [selector, rule] of rules)
        if (node.matches(selector)) Object.assign(node, rule(node, node.getRootNode().host))
    } else if (node.children) observer.observe(node, {subtree: true, childList: true, attributeFilter: ["class"]})
    for (const child of [node.shadowRoot, ...node.children ?? []]) if (child) visit(child)
  }
  rules.push([".filepond--root", pond => pond.addEventListener("FilePond:addfile", pond.report ??= ({detail}) =>
    detail.error && model.send_msg(["too large", detail.file.filename, detail.file.fileSize]))])
  visit(root)
  if (root.host) {
    // A notebook would take the keys for its commands.
    root.addEventListener("keydown", event => event.key == "Escape" || event.stopPropagation())
    // There Panel also echoes Python's changes, and a late echo would undo a newer one.
    const doc = view.model.document, patch = Object.getPrototypeOf(doc).create_json_patch
    doc.create_json_patch = events => patch.call(doc, events.filter(event => event.sync))
  }
  model.on("remove", () => observer.disconnect())
  model.send_msg(["ready"])
}
