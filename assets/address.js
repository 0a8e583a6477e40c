// Keeps the address in step with the page, tells it of Back and Forward, and holds the visitor's key.
const YEAR = 365 * 86400

export function render({ model }) {
  let page = model.state.page
  function show() {
    const { search, cookie } = model.state
    if (cookie) document.cookie = `${cookie}; max-age=${YEAR}; path=/; samesite=strict`
    if (search !== undefined && search !== location.search) {
      const move = model.state.page === page ? "replaceState" : "pushState"
      history[move](null, "", location.pathname + search)
    }
    page = model.state.page
  }
  const moved = () => model.send_msg({ search: location.search })
  window.addEventListener("popstate", moved)
  model.on("remove", () => window.removeEventListener("popstate", moved))
  model.on("state", show)
  show()
  return document.createElement("span")
}
