// Shared by the controls for marking, whose scripts follow this one. Text never passes through HTML.
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.append(...children)
  return element
}

// All pictures are drawn in a box of 100 by 100, which stretches to its room.
const picture = (...shapes) =>
  shape("svg", { viewBox: "0 -4 100 108", preserveAspectRatio: "none", "aria-hidden": true }, ...shapes)
const curve = (d) => shape("path", { d, class: "curve" })
const band = (x, width, kind, y = -4) => shape("rect", { x, width, y, height: 104 - y, class: kind })

// Calls `act` with the pointer's place across `box`, from 0 to 1, for as long as it is held down.
function follow(box, act, done = () => {}) {
  box.onpointerdown = (event) => {
    const held = new AbortController()
    const listen = (kind, heard) => window.addEventListener(kind, heard, { signal: held.signal })
    const moved = ({ clientX }) => {
      const { left, width } = box.getBoundingClientRect()
      act(Math.min(Math.max((clientX - left) / width, 0), 1))
    }
    listen("pointermove", moved)
    for (const kind of ["pointerup", "pointercancel"]) listen(kind, () => (held.abort(), done()))
    moved(event)
  }
}

// Sends at most one message in a fifth of a second, and always the last, unless it is given null.
function paced(model) {
  let waiting = null
  let timer = null
  function next() {
    timer = waiting && setTimeout(next, 200)
    if (waiting) model.send_msg(waiting)
    waiting = null
  }
  return (message) => {
    waiting = message
    if (!timer) next()
  }
}
