// The λ slider, its play button and the cluster count.
const STEPS = 1000
const PLAY_MS = 10000
const [REST_MS, PEACE_MS] = [80, 300]
// A gallery of more families takes too long to draw under a moving hand.
const MOST_IN_PASSING = 24
const PLAY = "M4 2v12l10-6z"
const PAUSE = "M3 2h4v12H3zM9 2h4v12H9z"

function between(x, xs, ys) {
  const next = xs.findIndex((knot) => knot > x)
  if (next <= 0) return ys.at(next)
  return ys[next - 1] + ((ys[next] - ys[next - 1]) * (x - xs[next - 1])) / (xs[next] - xs[next - 1])
}

export function render({ model }) {
  const bar = document.createElement("div")
  bar.className = "row lambda"
  bar.innerHTML = `
    <button class="play"><svg viewBox="0 0 16 16"><path/></svg></button>
    <label class="slide"><b></b>
      <span class="track"><input type="range" max="${STEPS}"><span class="levels"></span></span>
      <output></output>
    </label>
    <label title="How many families to show. One more always splits one of these in two.">Families
      <input type="number" min="1" aria-label="Number of families"></label>
    <button class="suggested" title="Go to the number of families that the data supports best."></button>`
  const [play, slider, levels, readout, count, suggested] =
    [".play", "[type=range]", ".levels", "output", "[type=number]", ".suggested"]
      .map((selector) => bar.querySelector(selector))

  let state
  let ladder = JSON.parse(model.ladder)
  model.on("ladder", () => (ladder = JSON.parse(model.ladder)))
  // The track is spent where series fuse, so knots pair its places with λ and with the count.
  const logs = () => state.knots[1].map(Math.log)
  const lamAt = (step) => Math.exp(between(step / STEPS, state.knots[0], logs()))
  const stepAt = (lam) => STEPS * between(Math.log(lam), logs(), state.knots[0])
  const written = (lam) => (lam < 0.001 || lam >= 1e5 ? lam.toExponential(1) : String(+lam.toPrecision(3)))

  // The count, the tree and the chips follow the hand at once, without the server.
  const takeTurns = takingTurns()
  function tell(cut) {
    takeTurns(Boolean(cut))
    window.dispatchEvent(new CustomEvent("trout-cut", { detail: { bar: model.key, cut } }))
  }
  let isAhead = false
  function follow(near) {
    const [, lams, counts] = state.knots
    const knot = Math.max(lams.findLastIndex((one) => one <= near), 0)
    // Where knots are several merges apart, only at the knot is the count known.
    const lam = counts[knot] - counts[knot + 1] > 1 ? lams[knot] : near
    const k = counts[knot]
    readout.value = written(lam)
    if (ladder) showCount(k)
    isAhead = true
    tell({ lam, k, ...(ladder && { ...cutOf(ladder, lam), is_finer: k > ladder.sizes.length }) })
    return { lam, k }
  }

  // One request at a time: however fast the slider moves, no queue builds up on the server. Drawing
  // an answer holds the browser up, so a hand that keeps moving is left in peace after each.
  let wanted = null
  let [timeout, pause] = [null, null]
  let [sentAt, freeAt, movedAt, ticket] = [0, 0, 0, JSON.parse(model.json).ticket ?? 0]
  // What the server sent before it had heard the last request is no answer to that.
  const isAnswer = () => timeout === null || state.ticket >= ticket
  function ask(lam) {
    wanted = { ...follow(lam), isPassing: performance.now() - movedAt < REST_MS }
    movedAt = performance.now()
    send()
  }
  function send() {
    clearTimeout(pause)
    if (wanted === null || timeout !== null) return
    const soonest = !wanted.isPassing ? 0 : wanted.k > MOST_IN_PASSING ? Infinity : freeAt
    const wait = started === null ? Math.min(soonest, movedAt + REST_MS) - performance.now() : 0
    if (wait > 0) return (pause = setTimeout(send, wait))
    model.send_msg({ lam: wanted.lam, ticket: ++ticket })
    ;[wanted, sentAt, timeout] = [null, performance.now(), setTimeout(answered, 20000)]
  }
  function answered() {
    if (timeout !== null) freeAt = performance.now() + Math.max(performance.now() - sentAt, PEACE_MS)
    clearTimeout(timeout)
    timeout = null
    send()
  }

  let started = null // when playing would have begun at the left end
  let pausedAt = null
  function setPlaying(from) {
    started = from === null ? null : performance.now() - (from / STEPS) * PLAY_MS
    play.querySelector("path").setAttribute("d", from === null ? PLAY : PAUSE)
    play.ariaLabel = from === null ? "Play" : "Pause"
    play.title = "Run λ along the path, from separate series to one family."
    if (from !== null) step()
  }
  function step() {
    if (started === null) return
    slider.value = ((performance.now() - started) / PLAY_MS) * STEPS
    ask(lamAt(+slider.value))
    if (+slider.value < STEPS) requestAnimationFrame(step)
    else setPlaying(null)
  }
  play.onclick = () => {
    const from = started !== null ? null : +slider.value === pausedAt ? pausedAt : 0
    pausedAt = +slider.value
    setPlaying(from)
    if (from === null) ask(lamAt(pausedAt))
  }

  const stop = () => {
    setPlaying(null)
    wanted = null
  }
  slider.oninput = () => {
    stop()
    ask(lamAt(+slider.value))
  }
  // Whenever Bokeh lays out the page, the browser lets go of the thumb. So follow the pointer too.
  let isHeld = false
  slider.onpointerdown = () => {
    isHeld = true
    const held = new AbortController()
    const listen = (kind, act) => window.addEventListener(kind, act, { signal: held.signal })
    listen("pointermove", ({ clientX }) => {
      if (slider.disabled) return
      const { left, width } = levels.getBoundingClientRect()
      const before = slider.value
      slider.value = ((clientX - left) / width) * STEPS
      if (slider.value !== before) slider.oninput()
    })
    for (const kind of ["pointerup", "pointercancel"]) listen(kind, () => ((isHeld = false), held.abort()))
  }
  slider.onkeydown = (event) => {
    const way = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key]
    if (!way) return
    // One press goes to the next count that the track tells apart.
    event.preventDefault()
    const places = state.knots[0].map((place) => place * STEPS)
    const middles = places.slice(1).map((place, at) => Math.round((place + places[at]) / 2))
    const here = places.findLastIndex((place, at) => at < middles.length && place <= +slider.value)
    const next = middles[here + way] ?? (way > 0 ? STEPS : 0)
    slider.value = next === +slider.value ? next + way : next
    slider.oninput()
  }
  count.onchange = () => {
    stop()
    if (count.value !== "") count.value = Math.min(Math.max(Math.round(count.value), 1), count.max)
    model.send_msg({ k: count.value === "" ? null : +count.value })
  }
  suggested.onclick = () => {
    stop()
    model.send_msg({ k: null })
  }
  const dragged = ({ detail }) => {
    if (detail.bar !== model.key || slider.disabled) return
    stop()
    slider.value = stepAt(detail.lam)
    ask(detail.lam)
  }
  listen(model, "trout-drag", dragged)

  let marked = ""
  function show() {
    state = JSON.parse(model.json)
    bar.hidden = !state.k
    if (!state.k) return
    slider.disabled = play.disabled = state.lam === null
    slider.ariaLabel = state.symbol
    bar.querySelector("b").textContent = state.symbol
    bar.querySelector(".slide").title = state.help
    count.max = state.most
    suggested.textContent = `Suggested: ${state.suggested}`
    if (wanted === null && started === null && !state.is_sketch && isAnswer()) {
      if (!isHeld) slider.value = state.lam === null ? 0 : state.place * STEPS
      readout.value = state.lam === null ? "" : written(state.lam)
      showCount(state.k)
      if (isAhead) tell(null)
      isAhead = false
    }
    const marks = state.lam === null ? [] : state.marks
    if (JSON.stringify(marks) !== marked) levels.replaceChildren(...marks.map(mark))
    marked = JSON.stringify(marks)
  }
  function showCount(k) {
    count.value = k
    slider.ariaValueText = `${readout.value}: ${k} families`
    suggested.ariaPressed = k === state.suggested
  }
  function mark([low, high, k]) {
    const span = document.createElement("span")
    const isSuggested = k === state.suggested
    span.style.cssText = `left: ${100 * low}%; width: ${100 * (high - low)}%`
    span.className = isSuggested ? "best" : ""
    span.textContent = isSuggested || high - low > 0.018 ? k : ""
    return span
  }

  model.on("json", () => {
    show()
    if (isAnswer()) answered()
  })
  model.on("remove", () => takeTurns(false))
  stop()
  show()
  return bar
}
