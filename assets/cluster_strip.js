// The legend: a chip for each family, and undo and redo.
// From so many on, chips are small and in two rows; and from so many, they leave their sizes out.
const [MANY, CROWD] = [5, 20]
// While λ moves, only about as many chips are made as two rows hold.
const MOST_AHEAD = 48

export function render({ model }) {
  const chips = make("div", { className: "chips", role: "group", ariaLabel: "Families" })
  const send = (action) => () => model.send_msg({ action })
  const button = (text, title, action) => make("button", { textContent: text, title, onclick: send(action) })
  const undo = button("Undo", "Take back the last change (Ctrl+Z).", "undo")
  const redo = button("Redo", "Make it again (Ctrl+Shift+Z).", "redo")
  const restore = button("", "Find the families again with all the series.", "restore")
  const detail = button("", "Kinds differ at a glance. Variants are the fine differences within a kind.")
  let anchor = 0
  // The families at a λ that the server has yet to answer.
  let ahead = null
  // Asking for it while the chips change would make the browser lay the page out at once.
  let scrolled = 0
  chips.onscroll = () => (scrolled = chips.scrollTop)

  // Chips that do not fit in two rows unfold over the page.
  const all = make("button", { className: "all", hidden: true, ariaExpanded: false })
  const unfold = (isOpen) => (all.ariaExpanded = chips.classList.toggle("open", isOpen))
  all.onclick = () => unfold(all.ariaExpanded !== "true")
  const fit = () => (all.hidden = all.ariaExpanded !== "true" && chips.scrollHeight <= chips.clientHeight + 4)
  new ResizeObserver(fit).observe(chips)

  chips.onkeydown = (event) => {
    const label = [...chips.children].indexOf(event.target)
    if (label < 0) return
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key]
    if (way) chips.children[label + way]?.focus()
    else if (event.key === "F2") edit(label)
    else if (event.key === "Escape") unfold(false)
    else if (event.key === "Enter" || event.key === " ") event.target.onclick(event)
    else return
    event.preventDefault()
  }

  const nameOf = (label) => JSON.parse(model.json).clusters[label]?.name
  function edit(label) {
    if (!chips.children[label] || chips.querySelector("input")) return
    const input = make("input", {
      type: "text", value: nameOf(label), ariaLabel: "New name", maxLength: 80,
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
      if (ahead) return
      if (event.detail > 1) return edit(label)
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
      textContent: all.length > MANY ? `+${variants - 1}` : `${variants} variants`,
      title: `Open this kind's ${variants} variants.`,
      onclick: open,
    })
    const title = `${name}: ${size} series. Ctrl adds a family to the selection, and Shift a run of them. F2 renames it.`
    return make(
      "button",
      { className: "chip", ariaPressed: Boolean(selected), ariaLabel: `${name}, ${size} series`, title, onclick, tabIndex: label === Math.min(anchor, all.length - 1) ? 0 : -1 },
      make("span", { className: "swatch", style: `background: ${color}` }),
      make("span", { className: "name", textContent: all.length > 2 * MANY ? tag : name }),
      make("span", { className: "soft", textContent: size.toLocaleString("en") }),
      ...(variants > 1 ? [opener] : []),
    )
  }

  function show(focus = [...chips.children].indexOf(chips.getRootNode().activeElement)) {
    const { clusters = [], more = 0, left_out = 0, can_undo = false, can_redo = false, other_detail } =
      { ...JSON.parse(model.json), ...ahead }
    if (chips.querySelector("input")?.onblur) return // a name is being typed
    chips.classList.toggle("many", clusters.length > MANY)
    chips.classList.toggle("crowd", clusters.length > CROWD)
    chips.replaceChildren(...clusters.map(chip))
    all.textContent = `All ${(clusters.length + more).toLocaleString("en")}`
    if (!ahead) requestAnimationFrame(fit)
    if (more) chips.append(make("span", { className: "soft", textContent: clusters.length ? `and ${more} more` : `${more} families` }))
    if (scrolled) chips.scrollTop = scrolled
    chips.children[focus]?.focus({ preventScroll: true })
    if (focus < 0 && !ahead && clusters.length > MANY) {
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
  listen(model, "trout-cut", ({ detail: { bar, cut } }) => {
    if (bar !== model.key || (cut && (!cut.clusters || cut.k === ahead?.k))) return
    // Families finer than the browser knows are only counted.
    const clusters = !cut || cut.is_finer ? [] : cut.clusters.slice(0, MOST_AHEAD)
    ahead = cut && { k: cut.k, clusters, more: cut.k - clusters.length }
    show()
  })
  model.on("json", () => ahead || show())
  show()
  return make("div", { className: "row" }, make("div", { className: "chip-room" }, chips), all, detail, restore, undo, redo)
}
