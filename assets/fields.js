// A form of the browser's own controls. Each sends its name and its value when the user changes it.
const KINDS = {
  text(send) {
    const input = make("input", { type: "text", onchange: () => send(input.value) })
    let shown
    // What is being typed stays, unless the server has another value to show.
    return [input, ({ value }) => value !== shown && (input.value = shown = value)]
  },
  menu(send) {
    const menu = make("select", { onchange: () => send(menu.value) })
    let shown
    return [menu, ({ value, choices, refused }) => {
      const option = (text) => Object.assign(new Option(text, text), { disabled: refused.includes(text) })
      // Replacing the options would close an open menu.
      if (shown !== (shown = JSON.stringify([choices, refused]))) menu.replaceChildren(...choices.map(option))
      menu.value = value
    }]
  },
  switch(send) {
    const input = make("input", { type: "checkbox", onchange: () => send(input.checked) })
    return [input, ({ value }) => (input.checked = value)]
  },
  slider(send) {
    const input = make("input", { type: "range", onchange: () => send(+input.value) })
    return [input, ({ value, bounds: [min, max] }) => Object.assign(input, { min, max, step: (max - min) / 50, value })]
  },
  buttons(send) {
    const group = make("fieldset")
    return [group, ({ value, choices }) => refill(group, choices.map((text) => {
      const button = make("button", { ariaPressed: text === value, onclick: () => send(text) }, text)
      button.dataset.key = text
      return button
    }))]
  },
  several(send) {
    const group = make("fieldset")
    let [shown, ticked] = [null, []]
    const box = (value) => make("label", {}, make("input", { type: "checkbox", value }), value)
    // In the order of ticking, which is that of the channels.
    group.onchange = ({ target: { value, checked } }) =>
      send((ticked = [...ticked.filter((one) => one !== value), ...(checked ? [value] : [])]))
    return [group, ({ value, choices }) => {
      if (shown !== (shown = JSON.stringify(choices))) group.replaceChildren(...choices.map(box))
      ticked = value
      for (const input of group.elements) input.checked = value.includes(input.value)
    }]
  },
}

export function render({ model }) {
  const form = make("div", { className: "fields" })
  const rows = new Map()

  function row({ name, kind }) {
    const [control, fill] = KINDS[kind]((value) => model.send_msg({ name, value }))
    const [label, note] = [make("label", { htmlFor: name, id: `${name}-label` }), make("span", { className: "soft" })]
    control.id = name
    control.setAttribute("aria-labelledby", label.id)
    const element = make("div", { className: `field is-${kind}` }, label, control, note)
    return (field) => {
      label.textContent = field.label
      note.textContent = field.note
      control.disabled = field.is_off
      control.ariaDescription = `${field.note} ${field.help}`.trim()
      element.title = field.help
      fill(field)
      return element
    }
  }

  watch(model, ({ fields = [] }) => {
    const elements = fields.map((field) => {
      const key = `${field.kind} ${field.name}`
      if (!rows.has(key)) rows.set(key, row(field))
      return rows.get(key)(field)
    })
    // Only those that come or go are touched, so that the others keep the keyboard's focus.
    for (const old of [...form.children]) if (!elements.includes(old)) old.remove()
    elements.forEach((element, at) => form.children[at] === element || form.insertBefore(element, form.children[at] ?? null))
  })
  return form
}
