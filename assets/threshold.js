// One threshold over the histogram of the scores, between the events just below and just above it.
export function render({ model }) {
  const line = make("div", { className: "line" })
  const bars = make("div", {
    className: "histogram", role: "slider", tabIndex: 0, ariaLabel: "Least likeness",
    ariaValueMin: 0, ariaValueMax: 1, title: "Drag the line. Events to its right are kept.",
  })
  const [readout, below, above] = [make("b"), make("div", { className: "events" }), make("div", { className: "events" })]
  const automatic = make("button", {
    textContent: "Reset", title: "Take the threshold from the data again.",
    onclick: () => model.send_msg({ score: null }),
  })
  const part = (kind, head, ...body) => make("div", { className: kind }, make("div", { className: "head" }, ...head), ...body)
  const axis = make("div", { className: "axis soft" }, make("span", {}, "0, unlike"), make("span", {}, "alike, 1"))
  const box = make(
    "div",
    { className: "scores" },
    part("side left-out", ["Best of those left out"], below),
    part("middle", [readout, automatic], bars, axis),
    part("side kept", ["Worst of those kept"], above),
  )
  const send = paced(model)
  let state = {}
  let score = 0
  let isHeld = false

  function place(at) {
    score = Math.min(Math.max(Math.round(at * 1000) / 1000, 0.001), state.highest)
    const [width, most] = [100 / state.counts.length, Math.max(...state.counts)]
    // The many poor matches must not dwarf the few good ones.
    const bar = (count, at) =>
      band(at * width, 0.9 * width, (at + 0.5) * width >= 100 * score ? "marks" : "rest", 104 - 104 * Math.sqrt(count / most))
    bars.replaceChildren(picture(...state.counts.map(bar)), line)
    line.style.left = `${100 * score}%`
    bars.ariaValueNow = score
  }
  const tried = (at) => ((isHeld = true), place(at), send({ try: score }))
  const settled = () => isHeld && ((isHeld = false), send(null), model.send_msg({ score }))
  follow(bars, tried, settled)
  bars.onkeydown = ({ key }) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[key]
    if (way) tried(score + 0.01 * way)
  }
  bars.onkeyup = settled

  function event({ path, score, place, when }) {
    const button = make(
      "button",
      { title: "Show it in the recording.", ariaLabel: `Event at ${when}`, onclick: () => model.send_msg({ show: place }) },
      picture(curve(path)),
      make("span", { className: "soft" }, score.toFixed(2)),
    )
    button.dataset.key = String(place)
    return button
  }

  function show() {
    state = JSON.parse(model.json)
    if (!state.counts) return
    if (!isHeld) place(state.score)
    readout.textContent = `Least likeness ${state.score.toFixed(2)}: ${state.kept.toLocaleString("en")} found`
    automatic.hidden = !state.is_set
    for (const [side, events] of [[below, state.below], [above, state.above]]) {
      refill(side, events.length ? events.map(event) : [make("span", { className: "soft" }, "None")])
    }
  }
  model.on("json", show)
  show()
  return box
}
