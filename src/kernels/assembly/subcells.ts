import { addFloat, float, setFloat } from './access'
import { Stream, uniform } from './random'

// Compartment p is made of the nodes (p - 1) parts + 1 to p parts, whose sum is its continuous share.

/**
 * Brings the nodes in line with shares that events and conversions have changed. A gain is spread evenly, and a loss
 * in proportion to what the nodes hold. With a `random` stream, whole molecules each go to one node, or come from it.
 */
export function spreadShares(shares: usize, nodes: usize, parts: i32, random: usize, compartments: i32): void {
  for (let p = 1; p <= compartments; p++) {
    const first = (p - 1) * parts + 1
    let sum: f64 = 0
    let size: f64 = 0
    for (let i = first; i < first + parts; i++) {
      sum += float(nodes, i)
      size += abs(float(nodes, i))
    }
    const share = float(shares, p)
    const change = share - sum
    if (change === 0 && (share !== 0 || size === 0)) continue
    if (random && size > 0 && share !== 0 && abs(change) < 100 && abs(change - nearest(change)) < 1e-6) {
      for (let left = abs(nearest(change)); left > 0; left--) {
        addFloat(nodes, first + i32(uniform(changetype<Stream>(random)) * f64(parts)), copysign(1.0, change))
      }
      continue
    }
    for (let i = first; i < first + parts; i++) {
      const portion = change < 0 && size > 0 ? abs(float(nodes, i)) / size : 1 / f64(parts)
      setFloat(nodes, i, share === 0 || parts === 1 ? share : float(nodes, i) + change * portion)
    }
  }
}

export function sumShares(shares: usize, nodes: usize, parts: i32, compartments: i32): void {
  for (let p = 1; p <= compartments; p++) {
    let sum: f64 = 0
    for (let i = (p - 1) * parts + 1; i <= p * parts; i++) sum += float(nodes, i)
    setFloat(shares, p, sum)
  }
}

/** Gives each node its even part of its compartment's amount. */
export function divideAmounts(amounts: usize, nodes: usize, parts: i32, compartments: i32): void {
  for (let p = 1; p <= compartments; p++) {
    for (let i = (p - 1) * parts + 1; i <= p * parts; i++) setFloat(nodes, i, float(amounts, p) / f64(parts))
  }
}

/** Gives each node 1 if the bit of its compartment's regime is set in `chosen`, and else 0. Returns how many got 1. */
export function flagRegimes(regimes: usize, chosen: i32, nodes: usize, parts: i32, compartments: i32): i32 {
  let flagged = 0
  for (let p = 1; p <= compartments; p++) {
    const flag = (chosen >> i32(load<u8>(regimes + usize(p)))) & 1
    for (let i = (p - 1) * parts + 1; i <= p * parts; i++) setFloat(nodes, i, f64(flag))
    flagged += flag
  }
  return flagged
}

/** The step of Lo & Mao (2019), Eq. (9): no open node drifts, or spreads, by more than the share ε of it, or by 1. */
export function langevinStep(y: usize, drift: usize, variance: usize, open: usize, epsilon: f64, nodes: i32): f64 {
  let step = Infinity
  for (let i = 1; i <= nodes; i++) {
    if (float(open, i) === 0) continue
    const allowed = max(epsilon * float(y, i), 1)
    step = min(step, min(allowed / abs(float(drift, i)), (allowed * allowed) / abs(float(variance, i))))
  }
  return step
}

/** Whether a step takes a node that held a molecule below 0. One that held less does so however short the step is. */
export function overdraws(before: usize, after: usize, length: i32): bool {
  for (let i = 0; i < length; i++) if (float(after, i) < 0 && float(before, i) >= 1) return true
  return false
}
