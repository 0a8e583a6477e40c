// The heading of a section that opens and closes.
export function render({ model }) {
  const button = Object.assign(document.createElement("button"), { className: "fold" })
  button.onclick = () => model.send_msg({})
  function show() {
    const { title, is_open } = JSON.parse(model.json)
    button.textContent = title
    button.ariaExpanded = is_open
  }
  model.on("json", show)
  show()
  return button
}
