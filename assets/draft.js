// Keeps marking that has given no result to save, in the tab's own storage, and offers it again.
export function render({ model }) {
  let written = null
  let offered = null
  function show() {
    const { key, form } = JSON.parse(model.json)
    if (!key) return
    const name = `trout-marking ${key}`
    if (form) sessionStorage.setItem((written = name), JSON.stringify(form))
    else if (written === name) sessionStorage.removeItem(name)
    else if (offered !== name && sessionStorage.getItem(name)) {
      model.send_msg({ key, form: sessionStorage.getItem((offered = name)) })
    }
  }
  model.on("json", show)
  show()
  return document.createElement("span")
}
