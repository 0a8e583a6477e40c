// Recolours the dendrogram for a λ that the server has not answered yet. None of it is sent back.
export function render({ model }) {
  let state = {}
  watch(model, (now) => (state = now))
  const find = (id) => Bokeh.documents.map((doc) => doc.get_model_by_id(id)).find(Boolean)
  const set = (target, values) => target?.setv(values, { sync: false })

  listen(model, "trout-cut", ({ detail: { bar, cut } }) => {
    if (bar !== state.bar || !find(state.lines)) return
    const [lines, tips] = [find(state.lines), find(state.tips)]
    for (const id of state.covered) set(find(id), { visible: !cut })
    for (const own of [lines, tips]) set(own, { visible: Boolean(cut) })
    if (!cut) return
    const { x, y, line, whole, fused, limits, n, n_tips, ink, grey, fixed } = state
    // Beyond the lines that the browser knows, only what has fused is sure to be one family.
    const from = cut.is_finer ? fused : whole
    const color = cut.colors && !state.is_fixed
      ? line.map((own, at) => (cut.lam >= from[at] ? cut.colors[own] : grey))
      : fixed
    const lam = Math.min(Math.max(cut.lam, limits[0]), limits[1])
    const width = [...x.map(() => 1.3), 2]
    set(lines.data_source, { data: { xs: [...x, [lam, lam]], ys: [...y, [0, n]], color: [...color, ink], width } })
    const first = (rows) => rows.slice(0, n_tips).map((row) => row[0])
    set(tips.data_source, { data: { x: first(x), y: first(y), color: color.slice(0, n_tips) } })
  })
  return make("span")
}
