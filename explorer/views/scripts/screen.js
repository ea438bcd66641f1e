// A React widget reads its values when it renders, but subscribes to them only after the paint.
// What arrives in between would be lost, so each subscription starts with a fresh reading.
function catchUpOnSubscribing(component) {
  let base = component
  while (base && !Object.hasOwn(base, "watch")) base = Object.getPrototypeOf(base)
  if (!base || base.watch.catchesUp) return
  const watch = base.watch
  base.watch = function (view, name, callback, isState) {
    watch.call(this, view, name, callback, isState)
    if (isState && !this.events.includes(name) && !this.children.includes(name)) callback()
  }
  base.watch.catchesUp = true
}

export function render({model, view}) {
  catchUpOnSubscribing(view.model)
  const query = matchMedia(model.query)
  const page = [...view.model.document.all_models].find(other => other.data?.sidebar_open != null)
  const follow = () => {
    model.narrow = query.matches
    if (page) page.data.sidebar_open = !query.matches
  }
  query.addEventListener("change", follow)
  follow()
}
