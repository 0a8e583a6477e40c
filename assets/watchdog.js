// Notices that the server is gone, keeps the page from taking edits, and brings it back.
// A killed server closes the socket. A frozen one does not, so it is asked for a file's date.
const TICK = 1000
// Counted in ticks, not by the clock, so that time in which the browser itself stood still or slept
// is not held against the server.
const PATIENCE = 6
// A modal dialog keeps all else from the page, but not what listens on the window. Losing the focus
// would send a name that is half typed.
const HELD_BACK = ["keydown", "keyup", "pointermove", "dragover", "drop", "blur", "focusout"]

export function render({ model }) {
  const heading = make("h2", { id: "heading" })
  const advice = make("p")
  const dialog = make("dialog", { className: "silent", role: "alertdialog" }, heading, advice)
  dialog.setAttribute("aria-labelledby", "heading")
  dialog.setAttribute("closedby", "none")
  const scripts = [...document.scripts].map((script) => script.src)
  const probe = scripts.find((source) => source.startsWith(`${location.origin}/`))
  const flags = document.documentElement.dataset
  const isSilent = () => "troutSilent" in flags
  let [unanswered, isAsking, isRefused, isLost, isLeaving] = [0, false, false, false, false]

  function cover() {
    const port = location.port ? `, on port ${location.port}` : ""
    heading.textContent = isLost ? "TROUT has stopped" : "TROUT is not answering"
    advice.textContent =
      "Nothing can be changed or saved now, and your very last change may not have been saved. " +
      (isLost ? `Start TROUT again${port}.` : `Wait, or stop TROUT and start it again${port}.`) +
      " This page then comes back by itself, with your saved work."
    flags.troutSilent = ""
    window.dispatchEvent(new Event("trout-connection"))
    if (!dialog.open) dialog.showModal()
  }

  function answered() {
    ;[unanswered, isRefused] = [0, false]
    if (isLost) {
      isLeaving = true
      location.reload()
    } else if (isSilent()) {
      delete flags.troutSilent
      window.dispatchEvent(new Event("trout-connection"))
      dialog.close()
    }
  }

  async function tick() {
    if (isLeaving) return
    if (probe && ++unanswered > PATIENCE) {
      isLost ||= isRefused
      cover()
    }
    if (isAsking || !(probe || isLost)) return
    isAsking = true
    const reply = await fetch(probe ?? location.href, { method: "HEAD", cache: "no-store" }).catch(() => null)
    isAsking = false
    // A proxy answers with a 5xx in place of a server that is down.
    if (reply && reply.status < 500) answered()
    else isRefused = true
  }

  function holdBack(event) {
    if (!isSilent()) return
    event.stopImmediatePropagation()
    // Or the browser would close the dialog, or leave the page to show the dropped file.
    if (event.key === "Escape" || event.dataTransfer) event.preventDefault()
  }

  dialog.onclose = () => isSilent() && dialog.showModal()
  for (const kind of HELD_BACK) window.addEventListener(kind, holdBack, { capture: true })
  Bokeh.documents[0].on_event("connection_lost", () => {
    isLost = true
    cover()
  })
  const timer = setInterval(tick, TICK)
  model.on("remove", () => {
    clearInterval(timer)
    for (const kind of HELD_BACK) window.removeEventListener(kind, holdBack, { capture: true })
  })
  return make("span", {}, dialog)
}
