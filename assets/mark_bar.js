// A row of sentences, buttons and menus, above or below the recording.
export function render({ model }) {
  const bar = make("div", { className: "row marking" })
  let shown = new Map()

  function item({ key, text, title = "", name, kind = "", off = false, choices, choice }) {
    if (!key) return make("span", { className: `says ${kind}`, textContent: text, title: text })
    const element = choices
      ? make("select", { ariaLabel: name }, ...choices.map((one, at) => new Option(one, at, false, at === choice)))
      : make("button", { textContent: text, className: kind, disabled: off, ariaLabel: name ?? null })
    element[choices ? "onchange" : "onclick"] = () => model.send_msg({ action: key, choice: element.selectedIndex ?? null })
    element.dataset.key = key
    element.title = title
    return element
  }

  // What has not changed stays the same element, so that a click on it or an open menu is not lost.
  function show() {
    const { items = [], label = "" } = JSON.parse(model.json)
    const now = new Map(items.map((one, at) => [JSON.stringify([one.key ?? at, one]), one]))
    for (const [id, one] of now) now.set(id, shown.get(id) ?? item(one))
    const focused = bar.getRootNode().activeElement?.dataset?.key
    for (const [id, element] of shown) if (!now.has(id)) element.remove()
    ;[...now.values()].forEach((element, at) => {
      if (bar.children[at] !== element) bar.insertBefore(element, bar.children[at] ?? null)
      if (focused && element.dataset.key === focused) element.focus()
    })
    Object.assign(bar, { role: "group", ariaLabel: label })
    shown = now
  }

  function pressed(event) {
    const isTyping = event.composedPath()[0].matches?.("textarea, input, select")
    const key = { Delete: "delete", Backspace: "delete", Escape: "cancel" }[event.key]
    if (key && !isTyping && bar.offsetParent) bar.querySelector(`[data-key=${key}]`)?.click()
  }
  window.addEventListener("keydown", pressed)
  model.on("remove", () => window.removeEventListener("keydown", pressed))
  model.on("json", show)
  show()
  return bar
}
