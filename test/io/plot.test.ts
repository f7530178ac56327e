import fc from 'fast-check'
import { decode } from 'fast-png'
import { describe, expect, test } from 'vitest'
import { FRAME, INK, PAPER, paletteColor } from '../../src/io/plot/colors.ts'
import { GLYPHS } from '../../src/io/plot/glyphs.ts'
import { renderPng } from '../../src/io/plot/png.ts'
import { chooseScale, chooseTicks, Extent, projection } from '../../src/io/plot/scale.ts'
import { InputError } from '../../src/support/errors.ts'

const unit = { label: '', range: [0, 1] }
const auto = { label: '' }
const times = (n, make) => Array.from({ length: n }, (_, k) => make(k))
const lines = (series, rest = {}) => ({
  kind: 'lines',
  title: '',
  x: unit,
  y: unit,
  series: series.map((each) => ({ label: '', ...each })),
  ...rest,
})
/** Each point is [x, y, value, size]. */
function field(cloud, rest = {}) {
  const [x, y, value, size] = times(4, (k) => cloud.map((point) => point[k]))
  return { kind: 'field', title: '', label: '', x: unit, y: unit, points: { x, y, value, size }, ...rest }
}
const lattice = (n, value) =>
  times(n * n, (k) => [((k % n) + 0.5) / n, (Math.floor(k / n) + 0.5) / n]).map(([x, y]) => [x, y, value(x, y), 1 / n])

const channels = (color) => [color >> 16, (color >> 8) & 255, color & 255]
const distance = (a, b) => Math.max(...channels(a).map((value, k) => Math.abs(value - channels(b)[k])))
const isBlank = (color) => distance(color, PAPER) < 30 // paper or grid
const [BLUE, ORANGE] = [paletteColor(0), paletteColor(1)]

/** Decodes a figure and finds its frames in the pixels, knowing nothing of the layout. */
function look(figure, size = { width: 1000, height: 600 }) {
  const { width, height, data } = decode(renderPng(figure, size))
  const pixels = new Int32Array(width * height)
  for (let k = 0; k < pixels.length; k++) pixels[k] = (data[3 * k] << 16) | (data[3 * k + 1] << 8) | data[3 * k + 2]
  const pixel = (i, j) => pixels[Math.floor(j) * width + Math.floor(i)]
  const column = (i) => times(height, (j) => j).filter((j) => pixel(i, j) === FRAME)
  const edges = times(width, (i) => i).filter((i) => pixel(i, height / 3) === FRAME && column(i).length > 90)
  const [box, bar] = [0, 2].map((k) => {
    const rows = column(edges[k])
    const top = rows[0] + 1
    return { left: edges[k] + 1, right: edges[k + 1], top, bottom: rows.find((j) => pixel(edges[k], j + 1) !== FRAME) }
  })
  if (bar.right) box.bottom = bar.bottom
  else box.bottom = column(edges[0] + 3).at(-1) // a tick may continue the side of the frame
  const inside = (area) => (u, v) =>
    pixel(area.left + u * (area.right - area.left), area.bottom - v * (area.bottom - area.top))
  const at = inside(box)
  const all = times(100 * 100, (k) => at(((k % 100) + 0.5) / 100, (Math.floor(k / 100) + 0.5) / 100))
  return { width, height, pixels, pixel, box, at, all, barAt: (v) => inside(bar)(0.5, v) }
}

describe('lines', () => {
  test('a line passes through its points, with y upwards and soft edges', () => {
    const { at, all } = look(lines([{ x: [0, 1], y: [0.1, 0.7] }]))
    for (const u of [0.1, 0.37, 0.9]) {
      expect(distance(at(u, 0.1 + 0.6 * u), BLUE)).toBeLessThan(30)
      for (const off of [-0.01, 0.01]) expect(isBlank(at(u, 0.1 + 0.6 * u + off))).toBe(true)
    }
    expect(new Set(all).size).toBeGreaterThan(10)
  })

  test('on log axes a power law is straight, and ticks stand at 1 to 9 in each decade', () => {
    const [x, y] = [100, 1e4].map((end) => ({ label: '', log: true, range: [1, end] }))
    const { at, pixel, box } = look(lines([{ x: [1, 3, 20, 100], y: [1, 9, 400, 1e4] }], { x, y }))
    for (const u of [0.1, 0.45, 0.8]) expect(distance(at(u, u), BLUE)).toBeLessThan(40)
    const width = box.right - box.left
    const ticks = times(width, (i) => i).filter((i) => pixel(box.left + i, box.bottom + 2) === FRAME)
    const values = [2, 3, 4, 5, 6, 7, 8, 9, 10, 20, 30, 40, 50, 60, 70, 80, 90]
    expect(ticks).toEqual(values.map((value) => Math.floor((width * Math.log10(value)) / 2)))
  })

  test.each([NaN, Infinity, -Infinity])('%d leaves a gap, and a lone point still shows', (bad) => {
    const { at } = look(lines([{ x: [0, 0.2, 0.3, 0.5, 0.7, 0.8, 1], y: [0.5, 0.5, bad, 0.5, bad, 0.5, 0.5] }]))
    expect([0.1, 0.25, 0.4, 0.5, 0.6, 0.9].map((u) => isBlank(at(u, 0.5)))).toEqual([
      false,
      true,
      true,
      false,
      true,
      false,
    ])
  })

  test('a band reaches its spread, and down to the axis where a log scale has no room for it', () => {
    const series = { x: [0, 1], y: [0.5, 0.5], spread: [0.1, 0.3] }
    const { at } = look(lines([series]))
    expect([0.29, 0.31, 0.69, 0.71].map((v) => isBlank(at(0.5, v)))).toEqual([true, false, false, true])
    const log = look(lines([{ ...series, spread: [1, 1] }], { y: { label: '', log: true, range: [0.01, 100] } }))
    expect([0.01, 0.53, 0.56].map((v) => isBlank(log.at(0.5, v)))).toEqual([false, false, true])
  })

  test.each([
    [
      'steps',
      [
        [0.5, 0.3],
        [0.7, 0.5],
      ],
      [
        [0.5, 0.5],
        [0.5, 0.7],
      ],
    ],
    [
      'points',
      [
        [0.3, 0.3],
        [0.7, 0.7],
      ],
      [[0.5, 0.5]],
    ],
    [
      'bars',
      [
        [0.2, 0.01],
        [0.4, 0.29],
        [0.8, 0.69],
      ],
      [
        [0.3, 0.31],
        [0.5, 0.1],
        [0.7, 0.71],
      ],
    ],
  ])('%s take their shape', (style, inked, blank) => {
    const { at } = look(lines([{ x: [0.3, 0.7], y: [0.3, 0.7], style }]))
    for (const place of inked) expect(isBlank(at(...place))).toBe(false)
    for (const place of blank) expect(isBlank(at(...place))).toBe(true)
  })

  test('dashes show on a curve of their colour, however far they run outside', () => {
    const level = { x: [-1e30, 1e30], y: [0.5, 0.5], color: 1 }
    const { at } = look(lines([{ ...level, style: 'dashed' }, level]))
    const share =
      times(500, (k) => at((k + 0.5) / 500, 0.5)).filter((color) => distance(color, ORANGE) > 60).length / 500
    expect(share).toBeGreaterThan(0.3)
    expect(share).toBeLessThan(0.7)
  })

  test('one spike among 100 000 samples shows', () => {
    const { at } = look(lines([{ x: times(1e5, (k) => k / 1e5), y: times(1e5, (k) => (k === 33_333 ? 0.9 : 0.1)) }]))
    expect(distance(at(1 / 3, 0.85), BLUE)).toBeLessThan(30)
  })

  test.each([1e-300, 1, 1e308])('axes fit data of size %d', (scale) => {
    const ends = [-scale, scale]
    const { at } = look(lines([{ x: ends, y: ends }], { x: auto, y: auto }))
    expect(distance(at(0.5, 0.5), BLUE)).toBeLessThan(60)
    expect(distance(at(0.94, 0.9), BLUE)).toBeLessThan(60) // a margin of 5% at each end of y
  })

  test('a constant lies in the middle, and no data leaves an empty frame', () => {
    expect(distance(look(lines([{ x: [0, 1], y: [7, 7] }], { y: auto })).at(0.3, 0.5), BLUE)).toBeLessThan(30)
    for (const style of ['line', 'dashed', 'steps', 'points', 'bars']) {
      const { all } = look(lines([{ x: [], y: [], style }], { x: auto, y: { label: '', log: true } }))
      expect(all.every(isBlank)).toBe(true)
    }
  })

  test('the legend shows 30 series in 30 colours, all outside the frame', () => {
    const { pixels, width, box, all } = look(lines(times(30, (k) => ({ label: `species ${k}`, x: [], y: [] }))))
    const below = [...new Set(pixels.subarray(box.bottom * width))]
    const isShown = (color) => below.some((seen) => distance(seen, color) <= 3) // a thin line is not quite opaque
    expect(new Set(times(30, paletteColor).filter(isShown)).size).toBe(30)
    expect(all.every(isBlank)).toBe(true)
  })

  test('long text stays inside the picture', () => {
    const label = 'a long name '.repeat(40)
    const figure = lines([{ label, x: [], y: [] }], { title: label, x: { label }, y: { label } })
    const { pixel, pixels, width, height } = look(figure)
    const rim = [
      ...times(width, (i) => [pixel(i, 0), pixel(i, height - 1)]),
      ...times(height, (j) => [pixel(0, j), pixel(width - 1, j)]),
    ]
    expect(new Set(rim.flat())).toEqual(new Set([PAPER]))
    expect(pixels.filter((color) => distance(color, INK) < 60).length).toBeGreaterThan(2000)
  })

  test('the font covers printable ASCII', () => {
    expect(times(94, (k) => String.fromCharCode(33 + k)).filter((character) => !GLYPHS[character])).toEqual([])
  })
})

describe('ticks', () => {
  test.each([
    [[0, 1], false, '0 0.2 0.4 0.6 0.8 1.0'],
    [[-12, 31], false, '−10 0 10 20 30'],
    [[0, 4e-9], false, '0 1×10⁻⁹ 2×10⁻⁹ 3×10⁻⁹ 4×10⁻⁹'],
    [[1000.01, 1000.05], false, '1000.01 1000.02 1000.03 1000.04 1000.05'],
    [[0.1, 1000], true, '0.1 1 10 100 1000'],
    [[1e-12, 1e-4], true, '10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴'],
    [[16, 256], true, '20 50 100 200'],
    [[30, 70], true, '30 40 50 60 70'],
  ])('%j, log %s', (range, log, expected) => {
    const labels = chooseTicks({ range, log }, 5).map(({ label }) => label)
    expect(labels.filter(Boolean).join(' ')).toBe(expected)
  })

  test('any two numbers get a few different labels, all on the axis', () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true })
    const property = fc.property(number, number, fc.boolean(), (a, b, log) => {
      const extent = new Extent(log)
      for (const value of [a, b]) extent.add(value)
      const scale = chooseScale({ log }, extent, 0.05)
      const ticks = chooseTicks(scale, 6).filter(({ label }) => label)
      expect(new Set(ticks.map(({ label }) => label)).size).toBe(ticks.length)
      expect(ticks.length).toBeGreaterThanOrEqual(2)
      expect(ticks.length).toBeLessThanOrEqual(12)
      for (const { value } of ticks) expect(Math.abs(projection(scale, -1, 1)(value))).toBeLessThan(1.01)
    })
    fc.assert(property, { numRuns: 2000 })
  })
})

describe('fields', () => {
  test.each([
    ['filled', [0, 8]],
    ['filled', [-4, 12]],
    ['dots', [0, 8]],
  ])('%s in %j: a value has the colour that the bar shows for it', (style, range) => {
    const cloud = lattice(4, (x, y) => 2 * x + 6 * y)
    const { at, barAt } = look(field(cloud, { style, range }))
    for (const [x, y, value] of cloud) {
      expect(distance(at(x, y), barAt((value - range[0]) / (range[1] - range[0])))).toBeLessThanOrEqual(2)
    }
    expect(distance(at(0.125, 0.125), at(0.125, 0.875))).toBeGreaterThan(50)
    expect(at(0.25, 0.25) === PAPER).toBe(style === 'dots')
  })

  test('each place shows its nearest point', () => {
    const cloud = times(40, (k) => [(k * 0.7549) % 1, (k * 0.5698) % 1, k, 0.3])
    const { at } = look(field(cloud))
    for (const [u, v] of lattice(23, () => 0)) {
      const gap = ([x, y]) => Math.hypot(x - u, y - v)
      const [first, second] = cloud.toSorted((a, b) => gap(a) - gap(b))
      if (first[2] > 0 && gap(second) - gap(first) > 0.005) expect(at(u, v)).toBe(at(first[0], first[1]))
    }
  })

  test.each([
    ['a lattice', lattice(7, (x) => x)],
    ['points finer than pixels', lattice(600, (x) => x)],
    ['a strained lattice', lattice(40, (x) => x).map(([x, y, value]) => [4 * x + y - 2, y, value, 1 / 20])],
  ])('%s leaves no gaps', (_, cloud) => {
    expect(look(field(cloud)).all).not.toContain(PAPER)
  })

  test('empty regions and values that are not finite stay blank', () => {
    const cloud = lattice(20, (_, y) => (y > 0.8 ? NaN : y)).filter(([x]) => x < 0.5)
    const { at } = look(field(cloud))
    expect([at(0.49, 0.5), at(0.55, 0.5), at(0.2, 0.79), at(0.2, 0.81)].map((color) => color === PAPER)).toEqual([
      false,
      true,
      false,
      true,
    ])
  })

  test('zero is grey between two signs, but not above a small undershoot', () => {
    const colors = (least) => {
      const { at } = look(field([least, 0, 1].map((value, k) => [0.2 + 0.3 * k, 0.5, value, 0.3])))
      return [0.2, 0.5, 0.8].map((u) => at(u, 0.5))
    }
    expect(colors(-0.5)).toEqual([0x8db0fe, 0xdddddd, 0xb40426])
    const [least, , greatest] = colors(-0.09)
    expect([least, greatest]).toEqual([0x440154, 0xfde725])
  })

  test('the domain is drawn to equal scale, with markers on top', () => {
    const markers = [{ label: 'A', x: [1.5], y: [0.25] }]
    const { box, at, width } = look(
      field(
        lattice(4, (x) => x),
        { x: { label: '', range: [0, 2] }, markers },
      ),
      {},
    )
    expect(Math.abs(box.right - box.left - 2 * (box.bottom - box.top))).toBeLessThanOrEqual(1)
    expect(at(0.75, 0.25)).toBe(paletteColor(3))
    expect(width).toBe(1200)
  })
})

test.each([
  [lines([{ label: 'A', x: [1, 2], y: [1] }]), {}, "series 'A': x has 2 values, but y has 1"],
  [lines([{ x: [], y: [], style: 'dash' }]), {}, 'unknown style'],
  [lines([], { y: { label: '', log: true, range: [0, 1] } }), {}, 'y.range[0] must be a finite number above 0'],
  [field([], { x: auto }), {}, 'give its x axis a range'],
  [lines([]), { width: 10 }, 'width must be a whole number of at least 200'],
])('bad input %# is explained', (figure, size, message) => {
  expect(() => renderPng(figure, size)).toThrow(InputError)
  expect(() => renderPng(figure, size)).toThrow(message)
})
