// Sends files in chunks, each after the server has stored the one before. Folders can be dropped.
const CHUNK_BYTES = 4_000_000
const CHUNK_FILES = 200

async function filesIn(entry) {
  if (entry.isFile) {
    return [[entry.fullPath.slice(1), await new Promise((ok, fail) => entry.file(ok, fail))]]
  }
  const reader = entry.createReader()
  const found = []
  for (;;) {
    const batch = await new Promise((ok, fail) => reader.readEntries(ok, fail))
    if (!batch.length) return found
    found.push(...(await Promise.all(batch.map(filesIn))).flat())
  }
}

// Many small files share a chunk, and a large one spans several.
function* chunksOf(files) {
  let parts = []
  let room = CHUNK_BYTES
  for (const [index, [, file]] of files.entries()) {
    for (let start = 0; start < file.size;) {
      const blob = file.slice(start, start + room)
      parts.push([index, blob])
      start += blob.size
      room -= blob.size
      if (room === 0 || parts.length === CHUNK_FILES) {
        yield parts
        parts = []
        room = CHUNK_BYTES
      }
    }
  }
  if (parts.length) yield parts
}

export function render({ model }) {
  const box = document.createElement("div")
  box.style.height = "100%"
  box.innerHTML = `<input type="file" multiple hidden>
    <button class="drop" title="Tables, workbooks, JSON, MATLAB, NumPy, HDF5, netCDF, audio, recorders' formats such as EDF, WFDB or ABF, a zip, or a saved .trout analysis. Choose all the files of a recording together.">
      <b>Open your files</b><span class="soft">or drop files or a folder anywhere</span></button>`
  const [input, button] = box.children
  if (model.label) {
    // The page's one file input is that for data.
    input.remove()
    button.className = "action wide"
    button.title = model.help
    button.textContent = model.label
  }
  let upload = 0
  let reply = () => {}
  model.on("msg:custom", (message) => message.upload === upload && reply(message.go_on))

  async function send(found) {
    const own = ++upload
    const ask = (message) => new Promise((resolve) => {
      reply = resolve
      if (own === upload) model.send_msg({ upload: own, ...message })
    })
    try {
      const files = await found
      if (!files.length || !await ask({ begin: files.map(([name, file]) => [name, file.size]) })) return
      for (const parts of chunksOf(files)) {
        const data = await new Blob(parts.map(([, blob]) => blob)).arrayBuffer()
        if (!await ask({ parts: parts.map(([index, blob]) => [index, blob.size]), data })) return
      }
      ask({ end: true })
    } catch (error) {
      ask({ failed: error.message })
    }
  }

  button.onclick = () => input.click()
  input.onchange = () => {
    send([...input.files].map((file) => [file.name, file]))
    input.value = ""
  }
  const dragged = (event) => {
    if (!event.dataTransfer?.types.includes("Files") || !button.offsetParent) return
    event.preventDefault()
    event.stopPropagation()
    button.classList.toggle("over", event.type === "dragover")
    if (event.type !== "drop") return
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean)
    send(entries.length
      ? Promise.all(entries.map(filesIn)).then((lists) => lists.flat())
      : [...event.dataTransfer.files].map((file) => [file.name, file]))
  }
  // In a notebook, the rest of the page has its own use for dropped files.
  const target = model.whole_page ? window : box
  const kinds = ["dragover", "dragleave", "drop"]
  if (!model.whole_page && !model.label) button.lastChild.textContent = "or drop files or a folder here"
  for (const kind of kinds) target.addEventListener(kind, dragged)
  model.on("remove", () => kinds.forEach((kind) => target.removeEventListener(kind, dragged)))
  return box
}
