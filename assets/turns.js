// Bokeh paints all plots that an answer changed in one frame, which would hold up a moving hand.
// While λ moves, they take turns instead: one in each frame, and the largest first.
function takingTurns() {
  const [views, waiting] = [new Set(), new Set()]
  let [isOn, isRunning] = [false, false]
  const area = ({ bbox }) => bbox.width * bbox.height

  function next() {
    // A plot under an echo is out of sight until the hand has stopped.
    const due = [...waiting].filter((view) => !(isOn && view.canvas_view.shadow_el.querySelector(".echo")))
    const [view] = due.sort((one, other) => area(other) - area(one))
    isRunning = Boolean(view)
    if (view) {
      waiting.delete(view)
      if (view.el.isConnected) Object.getPrototypeOf(view).schedule_paint.call(view)
      requestAnimationFrame(next)
    } else if (!isOn) {
      views.forEach((one) => delete one.schedule_paint)
      views.clear()
    }
  }
  function run() {
    if (!isRunning) queueMicrotask(next)
    isRunning = true
  }

  return (isMoving) => {
    if (isMoving === isOn) return
    isOn = isMoving
    if (!isOn) return run()
    for (const view of Bokeh.index.all_views()) {
      if (!view.schedule_paint) continue
      views.add(view)
      view.schedule_paint = () => (waiting.add(view), run())
    }
  }
}

