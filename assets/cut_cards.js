// The proposed cuts, each with a picture of a few of its pieces.
export function render({ model }) {
  const box = make("div", { className: "cuts", role: "group", ariaLabel: "Proposed cuts" })

  function card({ title, detail, reason, path = "", pieces = [], is_chosen }, place) {
    const button = make(
      "button",
      { ariaPressed: is_chosen, title: reason, onclick: () => model.send_msg({ choose: place }) },
      make("span", { className: "line" }, make("b", {}, title), make("span", { className: "soft" }, detail)),
      picture(...pieces.map(([x, width]) => band(x, width, "piece")), curve(path)),
    )
    button.dataset.key = `cut ${place}`
    return button
  }

  function show() {
    const { cards = [] } = JSON.parse(model.json)
    box.hidden = !cards.length
    refill(box, [make("h3", {}, "Which is one event?"), ...cards.map(card)])
  }
  model.on("json", show)
  show()
  return box
}
