// The chosen family's name, which can be typed here, its figures, and what sets it apart.
export function render({ model }) {
  const swatch = make("span", { className: "swatch" })
  const input = make("input", { type: "text", ariaLabel: "Name of this family", maxLength: 80 })
  const [title, head] = [make("h3"), make("div", { className: "head" }, swatch, input)]
  const text = make("div")
  let state = {}

  input.onchange = () => model.send_msg({ row: state.row, name: input.value })
  input.onkeydown = ({ key, isComposing }) => {
    if (key === "Escape" && !isComposing) input.value = state.name
  }
  // Once a family is chosen, typing names it, wherever the click has left the focus.
  listen(model, "keydown", (event) => {
    const isLetter = /^[\p{L}\p{N}]$/u.test(event.key) && !(event.ctrlKey || event.metaKey || event.altKey)
    const isTaken = event.composedPath()[0].matches?.("input:not([type=range]), select, textarea")
    if (!model.has_keys || !isLetter || isTaken || !input.offsetParent) return
    input.focus()
    input.select()
  })
  watch(model, (now) => {
    // A name that is being typed belongs to the family that was on show.
    if (now.row !== state.row) input.blur()
    if (now.row !== state.row || now.name !== state.name) input.value = now.name ?? ""
    state = now
    head.hidden = now.row === undefined
    title.hidden = !head.hidden
    title.textContent = now.title ?? ""
    input.placeholder = `${now.title}: type a name`
    swatch.style.background = now.color
    text.replaceChildren(...(now.lines ?? []).map(([line, className]) => make("p", { className }, line)))
  })
  return make("div", { className: "card", role: "group", ariaLabel: "The chosen family", tabIndex: 0 }, head, title, text)
}
