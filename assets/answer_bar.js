// The question, and a key for each answer. Users' text never passes through HTML.
const KEYS = { 0: "noise", "?": "skip", Backspace: "back", Delete: "withdraw", " ": "listen" }
const PATIENCE = 1500 // ms that the keys rest after an answer, unless the next series comes sooner

export function render({ model }) {
  const question = make("p", { className: "question", role: "status" })
  const progress = make("p", { className: "soft" })
  const classes = make("span", { className: "keys" })
  const others = make("span", { className: "keys" })
  const audio = speaker(model)
  const input = make("input", {
    type: "text", ariaLabel: "A new class", placeholder: "Type a new class", maxLength: 80,
  })
  const given = make("select", { className: "action", ariaLabel: "Your answers" })
  const bar = make(
    "div", { className: "answer-bar" },
    question, make("div", { className: "keys" }, classes, input, others, given), progress, audio,
  )
  let state = {}
  let sent = -Infinity

  function send(action, details = {}) {
    const applies = { back: state.can_go_back, withdraw: state.given, listen: state.listen }
    if (!state.turn || (action in applies && !applies[action])) return false
    if (performance.now() - sent < PATIENCE) return false
    if (action !== "listen") sent = performance.now()
    bar.ariaBusy = action !== "listen"
    model.send_msg({ action, turn: state.turn, ...details })
    return true
  }

  function button(key, text, onclick, properties = {}, color = "") {
    return make(
      "button", { className: "key", onclick, ...properties },
      ...(key ? [make("kbd", { textContent: key, ariaHidden: true })] : []),
      ...(color ? [make("span", { className: "swatch", style: `background: ${color}` })] : []),
      make("span", { className: "name", textContent: text }),
    )
  }

  function show() {
    state = JSON.parse(model.json)
    sent = -Infinity
    bar.ariaBusy = !state.turn
    const active = bar.getRootNode().activeElement
    const focused = bar.contains(active) && active.tagName === "BUTTON" && active.textContent
    question.replaceChildren(
      ...(state.turn
        ? ["What is ", make("strong", { textContent: state.series }), "? ",
           make("span", { className: "soft", textContent: state.reason })]
        : [state.waiting ?? ""]),
    )
    progress.textContent = state.progress ?? ""
    classes.replaceChildren(...(state.classes ?? []).map(({ name, color }, place) =>
      button(place < 9 ? place + 1 : "", name, () => send("answer", { name }),
        { ariaPressed: name === state.given }, color)))
    others.replaceChildren(
      button("0", "Noise", () => send("noise"), { title: "It is no event. Its like gets no family." }),
      button("?", "Not sure", () => send("skip"), { title: "Go on, and change nothing." }),
      button("⌫", "Back", () => send("back"), { title: "Backspace", disabled: !state.can_go_back }),
      ...(state.given ? [button("Del", "Withdraw", () => send("withdraw"))] : []),
      ...(state.listen
        ? [button("Space", "Listen", () => send("listen"), { title: state.listen === true ? "" : state.listen })]
        : []),
      ...(state.move ?? []).map(({ label, name }) => button("", `Move to ${name}`, () => send("move", { label }))),
    )
    const answers = state.answers ?? []
    given.hidden = !answers.length
    given.replaceChildren(new Option("Your answers"), ...answers.map(({ row, text }) => new Option(text, row)))
    given.firstChild.hidden = true
    if (focused) [...bar.querySelectorAll("button")].find((one) => one.textContent === focused)?.focus()
  }

  given.onchange = () => {
    send("revisit", { row: Number(given.value) })
    given.blur()
  }
  input.onkeydown = (event) => {
    if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return
    // A name that cannot be sent yet stays in the box.
    if (event.key === "Enter" && input.value.trim() && !send("answer", { name: input.value })) return
    input.value = ""
    input.blur()
  }

  function pressed(event) {
    const target = event.composedPath()[0]
    const isTyping = target.matches?.("textarea, select, input:not([type=range], [type=checkbox])")
    const isChord = event.metaKey || (event.ctrlKey && !event.getModifierState("AltGraph"))
    const isCovered = document.querySelector("dialog[open]")
    if (isTyping || isChord || isCovered || !bar.offsetParent || event.repeat) return
    if (event.key === " " && (target.matches?.("button, a, input") || !state.listen)) return
    const name = /^[1-9]$/.test(event.key) && state.classes?.[event.key - 1]?.name
    if (name) send("answer", { name })
    else if (KEYS[event.key]) send(KEYS[event.key])
    else if (/^\p{L}$/u.test(event.key)) return input.focus() // and the letter goes into it
    else return
    event.preventDefault()
  }
  // In a notebook, keys belong to the notebook unless the bar has the focus.
  const listener = model.has_keys ? window : bar
  listener.addEventListener("keydown", pressed)
  model.on("remove", () => listener.removeEventListener("keydown", pressed))
  model.on("json", show)
  show()
  return bar
}
