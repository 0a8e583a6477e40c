// A button for each family, which asks the server for its most typical member and plays it.
export function render({ model }) {
  const row = make("div", { className: "player" })
  const audio = speaker(model)
  const soft = (text) => make("span", { className: "soft" }, text)
  const button = ({ name, tag, color }, label) => make(
    "button",
    {
      ariaLabel: `Listen to ${name}`,
      title: `Listen to the most typical member of ${name}.`,
      onclick: () => model.send_msg({ label }),
    },
    make("span", { style: `color: ${color}`, ariaHidden: true }, "▶ "),
    tag,
  )
  watch(model, ({ clusters = [], note = "" }) =>
    row.replaceChildren(soft("Listen"), ...clusters.map(button), soft(note), audio))
  return row
}
