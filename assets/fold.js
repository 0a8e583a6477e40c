// The heading of a section that opens and closes.
export function render({ model }) {
  const button = Object.assign(document.createElement("button"), { className: "fold" })
  button.onclick = () => model.send_msg({})
  function show() {
    button.textContent = model.state.title
    button.ariaExpanded = model.state.is_open
  }
  model.on("state", show)
  show()
  return button
}
