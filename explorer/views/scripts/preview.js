// Every text comes from the user's file, so it only ever becomes a text node.
const made = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

export function render({model}) {
  const options = made("div", {className: "options"}), table = made("table")
  const button = (text, pressed, message, ariaLabel = null) => made("button", {
    ariaPressed: String(pressed), ariaLabel, name: JSON.stringify(message),
    onclick: () => model.send_msg(message),
  }, text)
  const group = (ariaLabel, buttons) => made("span", {role: "group", ariaLabel}, ...buttons)
  const roles = column => group(`Role of ${column.name}`, ["variable", "label", "left out"].map(
    role => button(role, role == column.role, {column: column.name, role}, `${column.name}: ${role}`)))

  const show = () => {
    const {choices, switches, columns, hidden} = model.shown, focused = box.getRootNode().activeElement
    options.replaceChildren(
      ...choices.map(([option, title, words, chosen]) => made("span", {}, title, group(option,
        Object.entries(words).map(([value, text]) => button(text, value == chosen, {option, value}))))),
      ...switches.map(([option, text, on]) => group(text, [button(text, on, {option, value: !on})])))
    const row = (tag, cell, last = "") => made("tr", {},
      ...columns.map(column => made(tag, {className: column.role}, ...cell(column))),
      ...hidden ? [made(tag, {}, last)] : [])
    table.replaceChildren(...columns.length ? [
      row("th", ({name}) => [made("div", {title: name}, name)], `${hidden} more`),
      row("td", column => [roles(column), made("small", {}, column.reason)]),
      ...columns[0].cells.map((_, i) => row("td", ({cells}) => [made("div", {}, cells[i])], "…")),
    ] : [])
    const again = [...box.querySelectorAll("button")].find(other => other.name == focused?.name)
    again?.focus({preventScroll: true})
  }
  const rows = made("div", {className: "rows", tabIndex: 0, ariaLabel: "First rows"}, table)
  const box = made("div", {}, options, rows)
  model.on("shown", show)
  show()
  return box
}
