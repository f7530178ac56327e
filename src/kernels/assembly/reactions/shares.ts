import { float, setFloat } from '../access'
import * as compartment from './compartment'
import * as net from './network'
import { markStale } from './subvolumes'

// The continuous share of a species, as the exact engine sees it: frozen but for the whole molecules that events add
// and take. Where it has gone below 0 it counts as 0. `counts` is 0 for a slot that holds nothing but such a share;
// otherwise a compartment's regime says which of the two columns holds the species there.

/* @inline */ function holdsShare(p: i32, slot: i32, counts: usize): bool {
  const regime = compartment.regime(compartment.at(p), slot)
  return !counts || regime === compartment.Regime.Continuum || regime === compartment.Regime.Interface
}

/** Returns the first compartment whose count is negative or no whole number, or 0. */
export function loadShares(slot: i32, counts: usize, shares: usize, compartments: i32): i32 {
  let total: f64 = 0
  for (let p = 1; p <= compartments; p++) {
    let amount = counts ? float(counts, p) : 0
    if (!(amount >= 0) || amount !== floor(amount)) return p
    if (holdsShare(p, slot, counts)) amount += net.positivePart(float(shares, p))
    if (amount !== float(compartment.at(p), slot)) markStale(p)
    setFloat(compartment.at(p), slot, amount)
    total += amount
  }
  setFloat(net.values, slot, total)
  return 0
}

export function storeShares(slot: i32, counts: usize, shares: usize, compartments: i32): void {
  for (let p = 1; p <= compartments; p++) {
    const amount = float(compartment.at(p), slot)
    if (!holdsShare(p, slot, counts)) setFloat(counts, p, amount)
    else {
      setFloat(shares, p, float(shares, p) + nearest(amount - net.positivePart(float(shares, p))))
      if (counts) setFloat(counts, p, 0)
    }
  }
}
