// A title and a note on one line. The pointer shows a note that is cut short.
export function render({ model }) {
  const line = document.createElement("div")
  line.className = "caption"
  line.innerHTML = `<h3></h3><span class="soft"></span>`
  function show() {
    const { title = "", note = "" } = JSON.parse(model.json)
    line.firstChild.textContent = title
    line.lastChild.textContent = line.title = note
  }
  model.on("json", show)
  show()
  return line
}
