import {render as access} from "esd/access"
import {within} from "esd/frame"

// A websocket message may hold 20 MB, so what was kept goes back in pieces of so many characters.
const PIECE = 4e6
const request = operation => new Promise((resolve, reject) => {
  operation.onsuccess = () => resolve(operation.result)
  operation.onerror = () => reject(operation.error)
})
async function storage() {
  const opening = indexedDB.open("esd-explorer")
  opening.onupgradeneeded = () => opening.result.createObjectStore("kept").createIndex("time", "time")
  return (await request(opening)).transaction("kept", "readwrite").objectStore("kept")
}

// pn.extension("mathjax") would put 1.8 MB ahead of every first plot, so it waits for a formula.
let mathjax
function typeset(formula) {
  const core = /bokeh(-[\d.]+)?(\.min)?\.js(\?.*)?$/, tex = formula.textContent
  const src = [...document.scripts].find(script => core.test(script.src)).src.replace(core, "bokeh-mathjax$1$2.js")
  mathjax ??= new Promise(onload => document.head.append(Object.assign(document.createElement("script"), {src, onload})))
  mathjax.then(() => formula.replaceChildren(
    Bokeh.require("models/text/mathjax/index").tex2svg(tex, {display: formula.tagName == "DIV"})))
  return {role: "math", ariaLabel: tex}
}

const skipSecondClick = event => event.detail > 1 && event.stopPropagation()

export function render({model, el}) {
  const part = id => document.getElementById(id), page = document.documentElement, dialog = part("dialog")
  const themed = query => `?${query}${page.matches(".dark") ? "&theme=dark" : ""}`
  const actions = {
    address: query => history.replaceState(null, "", themed(query)),
    entry: query => history.pushState(null, "", themed(query)),
    dialog: ariaLabel => Object.assign(dialog, {ariaLabel}).showModal(),
    async keep(key, text) {
      const kept = await storage()
      kept.put({time: Date.now(), text}, key)
      for (const old of (await request(kept.index("time").getAllKeys())).slice(0, -8)) kept.delete(old)
    },
    async recall(key) {
      const {text} = await storage().then(kept => request(kept.get(key))).catch(() => null) ?? {text: ""}
      for (let at = 0; at <= text.length; at += PIECE)
        model.send_msg(["kept", text.slice(at, at + PIECE), at + PIECE > text.length])
    },
  }
  model.on("msg:custom", ([action, ...values]) => actions[action](...values))
  addEventListener("popstate", () => model.send_msg(["went", location.search]))
  part("fold").onclick = () => part("fold").ariaExpanded = !document.body.classList.toggle("folded")
  part("theme").onclick = () => {
    page.classList.toggle("dark")
    actions.address(location.search.slice(1).replace(/&?theme=dark/, ""))
    for (const each of Bokeh.documents[0].all_models) if (each.renderers && each.x_range) each.change.emit()
  }
  Bokeh.documents[0].on_event("connection_lost", () => within(document, ".warning").next().value
    .replaceChildren("The server is out of reach. Reload the page; its address keeps your settings."))

  // A box keeps its own undo from the first letter typed until its text is entered and accepted.
  let typedIn = null
  addEventListener("input", event => typedIn = event.composedPath()[0].matches("textarea, [type=text]") && event.composedPath()[0])
  addEventListener("keydown", event => {
    // A keyboard with other letters has the shortcuts at the same places.
    const [target] = event.composedPath(), letter = (/^[ -~]$/.test(event.key) ? event.key : event.code.at(-1)).toLowerCase()
    if (event.key == "Tab" || event.key == "Enter" && target.matches("input")) typedIn = null
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !(letter == "z" || letter == "y" && event.ctrlKey)) return
    if (dialog.open || target == typedIn || target.ariaInvalid == "true") return
    event.preventDefault()
    model.send_msg([letter == "y" || event.shiftKey ? "Redo" : "Undo"])
  })

  access({model, el}, {
    ".math:not([role])": typeset,
    ":host(:is(.next, .back)) .bk-btn-group": group => group.addEventListener("click", skipSecondClick, true),
    ":host(.close) button": () => ({onclick: () => dialog.close()}),
    // The clipboard object exists only on https and on localhost.
    ":host(.copy-text) button": () => ({onclick() {
      const [area] = within(dialog, "textarea")
      area.select()
      return navigator.clipboard?.writeText(area.value) ?? document.execCommand("copy")
    }}),
  })
}
