export function render({model}) {
  const box = document.createElement("div")
  box.innerHTML = `<button></button><input type="file" hidden>`
  const [button, input] = box.children
  Object.assign(button, {textContent: model.text, title: model.tooltip, onclick: () => input.click()})
  input.onchange = async () => {
    if (input.files.length) await send(model, input.files[0].name, input.files[0])
    input.value = ""
  }
  return box
}
