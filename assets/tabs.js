// A row of tabs, the next step in a sentence, and any button that stands apart from the tabs.
export function render({ model }) {
  const list = make("div", { role: "tablist" })
  const step = make("p", { className: "step" })
  const apart = make("button", { className: "main" })
  const row = make("div", {}, list, step, apart)
  const open = (label) => () => model.send_msg({ open: label })

  list.onkeydown = (event) => {
    const tabs = [...list.children]
    const place = tabs.indexOf(event.target)
    const next = { ArrowLeft: place - 1, ArrowRight: (place + 1) % tabs.length, Home: 0, End: -1 }[event.key]
    if (next === undefined) return
    event.preventDefault()
    tabs.at(next).focus()
  }

  watch(model, ({ name, kind, tabs = [], off = [], active, sentence = "", button }) => {
    row.className = `row ${kind}`
    list.ariaLabel = name
    refill(list, tabs.map((label) => {
      const state = { ariaSelected: label === active, disabled: off.includes(label) }
      const tab = make("button", { role: "tab", onclick: open(label), ...state }, label)
      tab.dataset.key = label
      return tab
    }))
    step.textContent = sentence
    Object.assign(apart, { hidden: !button, textContent: button ?? "", onclick: open(button) })
    Object.assign(apart, { ariaPressed: button === active, disabled: off.includes(button) })
  })
  return row
}
