import seedrandom from 'seedrandom'

/**
 * A box of squares or cubes, cut into triangles or tetrahedra, with the walls left and right. Inner nodes move by up
 * to `jitter` spacings.
 */
export function grid(shape: number[], size: number[], jitter = 0) {
  const random = seedrandom('grid')
  const stride = shape.map((_, axis) => shape.slice(0, axis).reduce((product, n) => product * (n + 1), 1))
  const count = shape.reduce((product, n) => product * (n + 1), 1)
  const sites = Array.from({ length: count }, (_, node) =>
    shape.map((n, axis) => Math.floor(node / stride[axis]) % (n + 1)),
  )
  const nodes = sites.map((site) =>
    site.map((i, axis) => ((i + (i % shape[axis] ? jitter * (2 * random() - 1) : 0)) / shape[axis]) * size[axis]),
  )
  const far = stride.reduce((a, b) => a + b)
  const cells = sites.flatMap((site, a) => {
    if (site.some((i, axis) => i === shape[axis])) return []
    if (shape.length === 2)
      return [
        [a, a + 1, a + far],
        [a, a + far, a + stride[1]],
      ]
    return stride.flatMap((step, axis) => [
      [a, a + step, a + step + stride[(axis + 1) % 3], a + far],
      [a + step, a, a + step + stride[(axis + 2) % 3], a + far],
    ])
  })
  const side = (i: number) =>
    cells.map((cell) => cell.filter((node) => sites[node][0] === i)).filter((facet) => facet.length === shape.length)
  return { nodes, cells, walls: { left: side(0), right: side(shape[0]) } }
}

/** The cells whose nodes all pass the test. */
export function cellsWhere({ nodes, cells }: ReturnType<typeof grid>, test: (...point: number[]) => boolean) {
  return [...cells.keys()].filter((cell) => cells[cell].every((node) => test(...nodes[node])))
}
