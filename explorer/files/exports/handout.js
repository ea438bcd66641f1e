const slider = document.querySelector("input"), stills = document.querySelectorAll("template")
slider.oninput = () => {
  const {content, dataset} = stills[slider.value]
  slider.ariaValueText = dataset.gamma
  document.getElementById("status").textContent = dataset.status
  document.getElementById("still").replaceChildren(content.cloneNode(true))
}
slider.oninput()
