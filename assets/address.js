// Keeps the address in step with the page, tells it of Back and Forward, and writes the cookies.
const YEAR = 365 * 86400

export function render({ model }) {
  let page = JSON.parse(model.json).page
  function show() {
    const { search, cookies = {}, page: next } = JSON.parse(model.json)
    for (const [name, value] of Object.entries(cookies)) {
      document.cookie = `${name}=${value}; max-age=${YEAR}; path=/; samesite=strict`
    }
    if (search !== undefined && search !== location.search) {
      const move = next === page ? "replaceState" : "pushState"
      history[move](null, "", location.pathname + search)
    }
    page = next
  }
  const moved = () => model.send_msg({ search: location.search })
  window.addEventListener("popstate", moved)
  model.on("remove", () => window.removeEventListener("popstate", moved))
  model.on("json", show)
  show()
  return document.createElement("span")
}
