// What every control's script begins with. Users' text never passes through HTML.
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

// Calls `show` with the control's state, now and at each change.
function watch(model, show) {
  model.on("json", () => show(JSON.parse(model.json)))
  show(JSON.parse(model.json))
}

// Listens on the window for as long as the control lives.
function listen(model, kind, heard) {
  window.addEventListener(kind, heard)
  model.on("remove", () => window.removeEventListener(kind, heard))
}

// Replaces the children, and leaves the keyboard's focus where it was.
function refill(box, children) {
  const key = box.contains(box.getRootNode().activeElement) && box.getRootNode().activeElement.dataset.key
  box.replaceChildren(...children)
  if (key) Array.from(box.querySelectorAll("[data-key]")).find((one) => one.dataset.key === key)?.focus()
}

// An element that plays each sound that the server sends.
function speaker(model) {
  const audio = make("audio")
  model.on("msg:custom", ({ data }) => {
    URL.revokeObjectURL(audio.src)
    audio.src = URL.createObjectURL(new Blob([data], { type: "audio/wav" }))
    audio.play().catch(() => {}) // the next sound may cut this one short
  })
  return audio
}

