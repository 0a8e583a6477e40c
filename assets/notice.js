// One line that says what is going on, with what can be done. Its text never passes through HTML.
export function render({ model }) {
  const line = make("div")
  const text = make("span", { className: "text" })
  const progress = make("progress", { ariaLabel: "Progress" })
  let shown = null
  line.append(text, progress)

  // An action with choices is a menu, whose first line is its label.
  function control(label) {
    const { choices = {}, help = {} } = JSON.parse(model.json)
    const title = help[label] ?? ""
    if (!choices[label]) {
      const onclick = () => model.send_msg({ action: label })
      return make("button", { className: "action", textContent: label, title, onclick })
    }
    const menu = make("select", { className: "action", ariaLabel: label, title })
    menu.append(...[label, ...choices[label]].map((choice) => new Option(choice)))
    menu.firstChild.hidden = true
    menu.onchange = () => {
      model.send_msg({ action: label, choice: menu.selectedIndex - 1 })
      menu.selectedIndex = 0
    }
    return menu
  }

  function show() {
    const { kind = "plain", message = "", share = 0, actions = [], choices = {} } = JSON.parse(model.json)
    line.className = `row message is-${kind}`
    line.role = kind === "error" ? "alert" : "status"
    text.textContent = text.title = message
    progress.hidden = kind !== "busy"
    progress.value = Math.max(share, 0.03)
    // Cancel must stay the same button while the bar advances, or a click on it could be lost.
    if (JSON.stringify([actions, choices]) === shown) return
    shown = JSON.stringify([actions, choices])
    const focused = line.contains(line.getRootNode().activeElement) && line.getRootNode().activeElement.textContent
    line.replaceChildren(text, progress, ...actions.map(control))
    Array.from(line.children).find((child) => child.textContent === focused)?.focus()
  }
  model.on("json", show)
  show()
  return line
}
