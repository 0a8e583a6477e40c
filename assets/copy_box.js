// Text to take away through the clipboard.
export function render({ model }) {
  const box = document.createElement("div")
  box.className = "copy"
  box.innerHTML = `<div class="row"><button class="action"></button><span class="soft"></span></div>
    <textarea readonly spellcheck="false"></textarea>`
  const [button, help, area] = ["button", "span", "textarea"].map((tag) => box.querySelector(tag))

  function show() {
    const { label = "", help: sentence = "", text = "", is_link = false } = JSON.parse(model.json)
    box.hidden = !text
    button.textContent = area.ariaLabel = label
    help.textContent = sentence
    area.value = is_link ? location.origin + location.pathname + text : text
    area.rows = Math.min(text.split("\n").length, 16)
  }
  button.onclick = async () => {
    area.select()
    // The clipboard's own interface exists only on localhost and over HTTPS.
    await (navigator.clipboard?.writeText(area.value) ?? Promise.reject())
      .catch(() => document.execCommand("copy"))
    button.textContent = "Copied"
    setTimeout(show, 1500)
  }
  model.on("json", show)
  show()
  return box
}
