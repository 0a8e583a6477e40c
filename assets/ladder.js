// The cuts nest, so the browser can read the families at any λ off the ladder that it was sent.
// The ladder has the size and the place in the tree of each line, and the λ at which two lines join.
function cutOf({ sizes, starts, pairs, heights, palette, names }, lam) {
  const heads = sizes.map((_, line) => line)
  const head = (line) => (heads[line] === line ? line : (heads[line] = head(heads[line])))
  pairs.forEach(([one, other], at) => {
    if (heights[at] > lam) return
    const both = [head(one), head(other)]
    heads[Math.max(...both)] = Math.min(...both)
  })
  const color = (line) => palette[head(line)]
  const families = new Map()
  sizes.forEach((size, line) => {
    const family = families.get(head(line)) ?? { size: 0, start: Infinity, names: new Set(), color: color(line) }
    families.set(head(line), { ...family, size: family.size + size, start: Math.min(family.start, starts[line]) })
  })
  for (const [line, name] of names) families.get(head(line)).names.add(name)
  const clusters = [...families.values()]
    .sort((one, other) => other.size - one.size || one.start - other.start)
    .map(({ size, color, names }, label) => {
      const name = [...names].join(" + ")
      return { size, color, name: name || `Family ${label}`, tag: `${label} ${name}`.trim() }
    })
  return { clusters, colors: sizes.map((_, line) => color(line)) }
}

