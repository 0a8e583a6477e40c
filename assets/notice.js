// One line that says what is going on. Its text never passes through HTML.
export function render({ model }) {
  const line = document.createElement("div")
  const text = Object.assign(document.createElement("span"), { className: "text" })
  const progress = Object.assign(document.createElement("progress"), { ariaLabel: "Progress" })
  let shown = null
  line.append(text, progress)

  function show() {
    const { kind = "plain", message = "", share = 0, actions = [] } = model.state
    line.className = `row message is-${kind}`
    line.role = kind === "error" ? "alert" : "status"
    text.textContent = message
    progress.hidden = kind !== "busy"
    progress.value = Math.max(share, 0.03)
    // Cancel must stay the same button while the bar advances, or a click on it could be lost.
    if (JSON.stringify(actions) === shown) return
    shown = JSON.stringify(actions)
    line.replaceChildren(text, progress, ...actions.map((label) =>
      Object.assign(document.createElement("button"), {
        className: "action",
        textContent: label,
        onclick: () => model.send_msg({ action: label }),
      })))
  }
  model.on("state", show)
  show()
  return line
}
