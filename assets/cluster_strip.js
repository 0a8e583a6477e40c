// The legend: a chip for each cluster, and undo and redo.
const MANY = 7
export function render({ model }) {
  const chips = make("div", { className: "chips", role: "group", ariaLabel: "Clusters" })
  const send = (action) => () => model.send_msg({ action })
  const button = (text, title, action) => make("button", { textContent: text, title, onclick: send(action) })
  const undo = button("Undo", "Take back the last change (Ctrl+Z).", "undo")
  const redo = button("Redo", "Make it again (Ctrl+Shift+Z).", "redo")
  const restore = button("", "Cluster again with all the series.", "restore")
  const detail = button("", "Kinds differ at a glance. Variants are the fine differences within a kind.")
  let anchor = 0
  // Asking for it while the chips change would make the browser lay the page out at once.
  let scrolled = 0
  chips.onscroll = () => (scrolled = chips.scrollLeft)

  const nameOf = (label) => JSON.parse(model.json).clusters[label]?.name
  function edit(label) {
    if (!chips.children[label] || chips.querySelector("input")) return
    const input = make("input", {
      type: "text", value: nameOf(label), ariaLabel: "Cluster name", maxLength: 80,
    })
    const finish = (keep) => {
      input.onblur = null
      if (keep && input.value !== nameOf(label)) {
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
    input.focus()
    input.select()
  }

  function chip({ name, tag, size, color, selected, variants }, label, all) {
    const onclick = (event) => {
      const adding = event.ctrlKey || event.metaKey
      const labels = [event.shiftKey ? Math.min(anchor, all.length - 1) : label, label]
      if (!event.shiftKey) anchor = label
      model.send_msg({ action: "select", labels, adding })
    }
    const open = (event) => {
      event.stopPropagation()
      model.send_msg({ action: "open", label })
    }
    // The keyboard reaches the same through the selection's tools.
    const opener = make("span", {
      className: "variants",
      textContent: `${variants} variants`,
      title: "Open this kind's variants.",
      style: "text-decoration: underline dotted; opacity: 0.8",
      onclick: open,
    })
    const title = `${name}. Ctrl adds a cluster to the selection, and Shift a run of them.`
    return make(
      "button",
      { className: "chip", ariaPressed: selected, title, onclick },
      make("span", { className: "swatch", style: `background: ${color}` }),
      make("span", { className: "name", textContent: all.length > MANY ? tag : name }),
      make("span", { className: "soft", textContent: size.toLocaleString("en") }),
      ...(variants > 1 ? [opener] : []),
    )
  }

  function show(focus = [...chips.children].indexOf(chips.getRootNode().activeElement)) {
    const { clusters = [], more = 0, left_out = 0, can_undo = false, can_redo = false, other_detail } =
      JSON.parse(model.json)
    if (chips.querySelector("input")?.onblur) return // a name is being typed
    chips.classList.toggle("many", clusters.length > MANY)
    chips.replaceChildren(...clusters.map(chip))
    if (more) chips.append(make("span", { className: "soft", textContent: `and ${more} more` }))
    if (scrolled) chips.scrollLeft = scrolled
    chips.children[focus]?.focus({ preventScroll: true })
    if (focus < 0 && clusters.length > MANY) {
      chips.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest", inline: "nearest" })
    }
    undo.hidden = redo.hidden = !can_undo && !can_redo
    undo.disabled = !can_undo
    redo.disabled = !can_redo
    detail.hidden = !other_detail
    detail.textContent = other_detail?.text ?? ""
    detail.onclick = () => model.send_msg({ action: "detail", detail: other_detail.detail })
    restore.hidden = !left_out
    restore.textContent = `Bring back ${left_out}`
  }

  function pressed(event) {
    const isTyping = event.composedPath()[0].matches?.("textarea, input:not([type=range], [type=checkbox])")
    if (isTyping || !chips.offsetParent || !(event.ctrlKey || event.metaKey)) return
    const key = event.key.toLowerCase()
    if (key !== "z" && key !== "y") return
    event.preventDefault()
    model.send_msg({ action: key === "y" || event.shiftKey ? "redo" : "undo" })
  }
  // In a notebook, these keys belong to the notebook.
  if (model.has_keys) window.addEventListener("keydown", pressed)
  model.on("remove", () => window.removeEventListener("keydown", pressed))
  model.on("msg:custom", ({ rename }) => edit(rename))
  model.on("json", () => show())
  show()
  return make("div", { className: "row" }, chips, detail, restore, undo, redo)
}
