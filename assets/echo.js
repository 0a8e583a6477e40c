// Draws the dendrogram at a λ that the server has not answered yet, on a canvas of its own in
// place of the plot's frame. Bokeh would paint the whole plot anew, which takes too long for a drag.
export function render({ model }) {
  let state = {}
  watch(model, (now) => (state = now))
  const canvas = make("canvas", { className: "echo", style: "position: absolute; left: 0; top: 0; pointer-events: none" })
  let covered = null

  function viewOfPlot() {
    const plot = Bokeh.documents.map((doc) => doc.get_model_by_id(state.plot)).find(Boolean)
    return plot && Bokeh.index.find_one(plot)
  }

  function cover(view) {
    covered?.repainted.disconnect(uncover)
    covered = view
    const { left, bottom } = view.frame.bbox
    const { width, height } = view.bbox
    const picture = view.canvas_view.primary.el
    // The series' names and the axis stay in sight.
    picture.style.clipPath = `polygon(0 0, ${left}px 0, ${left}px ${bottom}px, 100% ${bottom}px, 100% 100%, 0 100%)`
    if (!canvas.isConnected) picture.after(canvas)
    const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) }
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size)
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` })
  }
  function uncover() {
    covered.repainted.disconnect(uncover)
    covered.canvas_view.primary.el.style.clipPath = ""
    covered = null
    canvas.remove()
  }

  function draw({ x_scale, y_scale, bbox }, cut) {
    const { x, y, line, whole, fused, limits, n_tips, ink, grey, fixed } = state
    // Beyond the lines that the browser knows, only what has fused is sure to be one family.
    const from = cut.is_finer ? fused : whole
    const colors = cut.colors && !state.is_fixed
      ? line.map((own, at) => (cut.lam >= from[at] ? cut.colors[own] : grey))
      : fixed
    const pen = canvas.getContext("2d")
    pen.reset()
    pen.scale(devicePixelRatio, devicePixelRatio)
    pen.rect(bbox.left, bbox.top, bbox.width, bbox.height)
    pen.clip()
    // Upright and level strokes are thin rectangles, which are far quicker to paint than paths.
    colors.forEach((color, at) => {
      const [left, right] = x[at].map((one) => x_scale.compute(one))
      const [, level, end] = y[at].map((one) => y_scale.compute(one))
      pen.fillStyle = color
      pen.fillRect(left, level - 0.65, right - left, 1.3)
      pen.fillRect(right - 0.65, level, 1.3, end - level)
      if (at < n_tips) pen.fillRect(left - 2, level - 2, 4, 4)
    })
    pen.fillStyle = ink
    pen.fillRect(x_scale.compute(Math.min(Math.max(cut.lam, limits[0]), limits[1])) - 1, bbox.top, 2, bbox.height)
  }

  listen(model, "trout-cut", ({ detail: { bar, cut } }) => {
    if (bar !== state.bar) return
    if (cut) {
      const view = covered ?? viewOfPlot()
      if (!view) return
      cover(view)
      draw(view.frame, cut)
    } else if (covered) {
      // Until the plot has been painted, it still shows the cut from before the drag.
      covered.repainted.connect(uncover)
      covered.request_repaint()
    }
  })
  return make("span")
}
