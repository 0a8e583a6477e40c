// A button for each cluster, which asks the server for its most typical member and plays it.
export function render({ model }) {
  const row = Object.assign(document.createElement("div"), { className: "player" })
  const audio = document.createElement("audio")

  function show() {
    const { clusters = [], note = "" } = JSON.parse(model.json)
    const buttons = clusters.map(({ name, color }, label) => {
      const button = Object.assign(document.createElement("button"), {
        ariaLabel: `Listen to ${name}`,
        title: `Listen to the most typical member of ${name}.`,
        onclick: () => model.send_msg({ label }),
      })
      button.append(Object.assign(document.createElement("span"), { textContent: "▶ ", style: `color: ${color}` }), label)
      return button
    })
    const soft = (textContent) => Object.assign(document.createElement("span"), { className: "soft", textContent })
    row.replaceChildren(soft("Listen"), ...buttons, soft(note), audio)
  }

  model.on("msg:custom", ({ data }) => {
    URL.revokeObjectURL(audio.src)
    audio.src = URL.createObjectURL(new Blob([data], { type: "audio/wav" }))
    audio.play().catch(() => {}) // the next sound may cut this one short
  })
  model.on("json", show)
  show()
  return row
}
