// The visitor's saved analyses, and the way to be rid of them.
export function render({ model }) {
  const box = make("div", { className: "shelf" })

  function show() {
    const { works = [], about = "" } = JSON.parse(model.json)
    const items = works.map(({ key, title, detail, names, is_open, is_curated }) => {
      const open = make(
        "button",
        { ariaPressed: is_open, onclick: () => model.send_msg({ open: key }) },
        make("b", { textContent: title }),
        make("span", { textContent: names }),
        make("span", { className: "soft", textContent: detail }),
      )
      const label = `Delete ${title} (${detail})`
      const remove = make("button", { textContent: "×", ariaLabel: label, title: label })
      remove.onclick = () => {
        if (!is_curated || confirm(`${label}, with your names and edits? Your own files stay.`)) {
          model.send_msg({ delete: key })
        }
      }
      return make("div", { className: "work" }, open, remove)
    })
    const clear = make("button", { textContent: "Delete all saved work", hidden: !works.length })
    clear.onclick = () => {
      if (confirm("Delete all the analyses that were saved for you? Your own files stay.")) {
        model.send_msg({ clear: true })
      }
    }
    box.replaceChildren(...items, make("p", { className: "soft", textContent: about }), clear)
  }
  model.on("json", show)
  show()
  return box
}
