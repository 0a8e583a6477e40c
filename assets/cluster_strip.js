// The legend: a chip for each cluster, and what can be done with the selection.
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

export function render({ model }) {
  const chips = make("div", { className: "chips", role: "group", ariaLabel: "Clusters" })
  const chosen = make("span", { className: "chosen", role: "status" })
  const button = (text, title, onclick) => make("button", { textContent: text, title, onclick })
  const send = (action) => () => model.send_msg({ action })
  const rename = button("Rename", "Give this cluster a name of your own.", () =>
    edit(model.state.clusters.findIndex((cluster) => cluster.selected)))
  const leave = button("Leave out", "Cluster again without the selected series.", send("leave out"))
  const clear = button("Clear", "Select nothing.", send("clear"))
  const restore = button("", "Cluster again with all the series.", send("restore"))

  function edit(label) {
    const input = make("input", {
      type: "text", value: model.state.clusters[label].name, ariaLabel: "Cluster name", maxLength: 80,
    })
    const finish = (keep) => {
      input.onblur = null
      if (keep && input.value !== model.state.clusters[label]?.name) {
        model.send_msg({ action: "rename", label, name: input.value })
      }
      show(label)
    }
    input.onblur = () => finish(true)
    input.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== "Escape") return
      event.preventDefault()
      finish(event.key === "Enter")
    }
    chips.children[label].replaceWith(input)
    input.select()
  }

  function chip({ name, size, color, selected }, label) {
    return make(
      "button",
      {
        className: "chip", ariaPressed: selected, title: "Light up this cluster in every view.",
        onclick: () => model.send_msg({ action: "select", label }),
      },
      make("span", { className: "swatch", style: `background: ${color}` }),
      make("span", { className: "name", textContent: name }),
      make("span", { className: "soft", textContent: size.toLocaleString("en") }),
    )
  }

  function show(focus = [...chips.children].indexOf(chips.getRootNode().activeElement)) {
    const { clusters = [], more = 0, selection = "", left_out = 0 } = model.state
    if (chips.querySelector("input")?.onblur) return // a name is being typed
    chips.replaceChildren(...clusters.map(chip))
    if (more) chips.append(make("span", { className: "soft", textContent: `and ${more} more` }))
    chips.children[focus]?.focus()
    chosen.textContent = chosen.title = selection
    chosen.hidden = leave.hidden = clear.hidden = !selection
    rename.hidden = !clusters.some((cluster) => cluster.selected)
    restore.hidden = !left_out
    restore.textContent = `Bring back ${left_out}`
  }
  model.on("state", () => show())
  show()
  return make("div", { className: "row" }, chips, chosen, rename, leave, clear, restore)
}
