// Buttons that ask the server for a file and save it.
export function render({ model }) {
  const grid = Object.assign(document.createElement("div"), { className: "offers" })
  const buttons = new Map()

  function show() {
    const { items = [] } = JSON.parse(model.json)
    buttons.clear()
    grid.replaceChildren(...items.map(({ key, label, help }) => {
      const button = Object.assign(document.createElement("button"), { ariaLabel: label })
      button.append(
        Object.assign(document.createElement("b"), { textContent: label }),
        Object.assign(document.createElement("span"), { className: "soft", textContent: help }),
      )
      button.onclick = () => {
        button.disabled = true
        button.firstChild.textContent = "Making it…"
        model.send_msg({ key })
      }
      buttons.set(key, button)
      return button
    }))
  }

  const arriving = new Map()
  model.on("msg:custom", ({ ticket, data, more, ...details }) => {
    const { key, name, parts } = arriving.get(ticket) ?? { ...details, parts: [] }
    parts.push(new Blob([data]))
    if (more) {
      arriving.set(ticket, { key, name, parts })
      return model.send_msg({ ticket })
    }
    arriving.delete(ticket)
    const button = buttons.get(key)
    if (button) {
      button.disabled = false
      button.firstChild.textContent = button.ariaLabel
    }
    if (!name) return
    const href = URL.createObjectURL(new Blob(parts))
    Object.assign(document.createElement("a"), { href, download: name }).click()
    setTimeout(() => URL.revokeObjectURL(href), 60000)
  })
  model.on("json", show)
  show()
  return grid
}
