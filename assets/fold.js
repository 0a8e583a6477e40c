// The heading of a section that opens and closes.
export function render({ model }) {
  const button = Object.assign(document.createElement("button"), { className: "fold" })
  button.onclick = () => model.send_msg({})
  function show() {
    const { title, is_open } = JSON.parse(model.json)
    // Only the server can know that something is saved.
    const isCutOff = "troutSilent" in document.documentElement.dataset
    button.textContent = isCutOff ? title.replace(/\(sav.*\)$/, "(not connected)") : title
    button.ariaExpanded = is_open
  }
  model.on("json", show)
  window.addEventListener("trout-connection", show)
  model.on("remove", () => window.removeEventListener("trout-connection", show))
  show()
  return button
}
