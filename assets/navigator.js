// The whole recording with the density of its marks, and a frame round the stretch in view.
export function render({ model }) {
  const frame = make("div", { className: "frame" })
  const strip = make("div", {
    className: "strip", role: "slider", tabIndex: 0, ariaLabel: "Place in the recording",
    ariaValueMin: 0, ariaValueMax: 100, title: "The whole recording. Click or drag to look elsewhere.",
  })
  const send = paced(model)
  let [left, right] = [0, 1]
  let isHeld = false

  function place(centre) {
    const half = (right - left) / 2
    centre = Math.min(Math.max(centre, half), 1 - half)
    ;[left, right] = [centre - half, centre + half]
    frame.style.cssText = `left: ${100 * centre}%; width: ${200 * half}%`
    strip.ariaValueNow = Math.round(100 * centre)
    return { centre }
  }
  follow(strip, (at) => ((isHeld = true), send(place(at))), () => (isHeld = false))
  strip.onkeydown = ({ key }) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[key]
    if (way) send(place((left + right) / 2 + 0.8 * way * (right - left)))
  }

  function show() {
    const { path = "", density = [], view = [0, 1] } = JSON.parse(model.json)
    const width = 100 / density.length
    const bars = density.flatMap((share, at) => (share ? [band(at * width, width, "marks", 96 - 16 * share)] : []))
    strip.replaceChildren(picture(curve(path), ...bars), frame)
    if (isHeld) return
    ;[left, right] = view
    place((left + right) / 2)
  }
  model.on("json", show)
  show()
  return strip
}
