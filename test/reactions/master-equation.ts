// An oracle that shares no code with the simulator. A channel is { change, rate(counts, time) }.
import seedrandom from 'seedrandom'

/**
 * The distribution at `until` over the states with at most `most` molecules, by uniformization. Rates that vary in time
 * are held at their middle values over each of `slices` stretches. States are numbered by `indexOf`.
 */
export function solveMasterEquation({ start, channels }, until, { most = Infinity, slices = 1 } = {}) {
  const states = [start]
  const indices = new Map([[String(start), 0]])
  const moves = []
  const times = Array.from({ length: slices }, (_, k) => ((k + 0.5) * until) / slices)
  for (let from = 0; from < states.length; from++) {
    for (const { change, rate } of channels) {
      const counts = states[from]
      const next = counts.map((count, i) => count + change[i])
      if (next.reduce((a, b) => a + b) > most || times.every((time) => rate(counts, time) === 0)) continue
      if (!indices.has(String(next))) indices.set(String(next), states.push(next) - 1)
      moves.push({ from, to: indices.get(String(next)), rate: (time) => rate(counts, time) })
    }
  }

  let p = Float64Array.from(states, (_, i) => Number(i === 0))
  for (const time of times) {
    const rates = moves.map(({ rate }) => rate(time))
    const leaving = new Float64Array(states.length)
    for (const [m, { from }] of moves.entries()) leaving[from] += rates[m]
    const fastest = Math.max(...leaving, 1e-9)
    const mean = (fastest * until) / slices
    const sum = new Float64Array(states.length)
    for (let jumps = 0, logWeight = -mean; jumps < mean + 8 * Math.sqrt(mean) + 5; ) {
      for (let i = 0; i < p.length; i++) sum[i] += Math.exp(logWeight) * p[i]
      const next = p.map((value, i) => value * (1 - leaving[i] / fastest))
      for (let m = 0; m < moves.length; m++) next[moves[m].to] += (p[moves[m].from] * rates[m]) / fastest
      p = next
      logWeight += Math.log(mean / ++jumps)
    }
    p = sum
  }
  return { probability: (index) => p[index] ?? 0, indexOf: (counts) => indices.get(String(counts)) ?? states.length }
}

export const SPECIES = ['A', 'B', 'C']

const falling = (n, m) => (m === 0 ? 1 : Math.max(n, 0) * falling(n - 1, m - 1))

/** Factors that take a law out of mass action, as text and as a function. */
const FACTORS = [
  ['1 / (1 + B / 2)', ([, b]) => 1 / (1 + b / 2)],
  ['1 / (1 + (2 / A)^3)', ([a]) => a ** 3 / (a ** 3 + 8)],
  ['exp(-C / 3)', ([, , c]) => Math.exp(-c / 3)],
  ['piecewise(2, A > C, 0.3)', ([a, , c]) => (a > c ? 2 : 0.3)],
  ['(1 + A) / (1 + A + B)', ([a, b]) => (1 + a) / (1 + a + b)],
  ['sqrt(B + C)', ([, b, c]) => Math.sqrt(b + c)],
]

/** A network of `size` reactions of the orders 0 to 4 in a volume of 2. Only its sources add molecules. */
export function randomNetwork(seed, size, { general = 0 } = {}) {
  const random = seedrandom(String(seed))
  const below = (count) => Math.floor(random() * count)
  const side = (molecules) => {
    const amounts = [0, 0, 0]
    for (let i = 0; i < molecules; i++) amounts[below(3)]++
    return amounts
  }
  const written = (amounts) => SPECIES.flatMap((name, i) => (amounts[i] ? `${amounts[i]} ${name}` : [])).join(' + ')
  const lines = ['A = 3; B = 2; C = 2']
  const channels = Array.from({ length: size }, (_, j) => {
    const order = j % 5
    const [reactants, products] = [side(order), side(order === 0 ? 1 : order - Number(random() < 0.15))]
    const k = ((order === 0 ? 2 : 40 / 1.5 ** order) * 30 ** -random()) / size
    const c = k * 2 ** (1 - order)
    const [text, factor] = random() < general ? FACTORS[below(FACTORS.length)] : ['1', () => 1]
    const terms = SPECIES.flatMap((name, i) => Array.from({ length: reactants[i] }, (_, m) => `(${name} - ${m})`))
    const law = text === '1' && j % 2 === 0 ? `@ ${k}` : `; ${[c, ...terms, text].join(' * ')}`
    lines.push(`${written(reactants)} -> ${written(products)} ${law}`)
    return {
      change: products.map((amount, i) => amount - reactants[i]),
      rate: (counts) => counts.reduce((rate, n, i) => rate * falling(n, reactants[i]), c * factor(counts)),
    }
  })
  return { text: lines.join('\n'), start: [3, 2, 2], channels }
}
