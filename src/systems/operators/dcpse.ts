import { type DerivativeDetail, Derivatives } from '../../components/derivatives.ts'
import { neighborRadii } from '../../components/neighbors.ts'
import { Position } from '../../components/space.ts'
import type { Resource } from '../../core/resource.ts'
import { type System, system } from '../../core/system.ts'
import { checkNumber, checkOptions } from '../../support/validate.ts'
import { OperatorSet, type Settings } from './operator-set.ts'

export interface DcpseOptions {
  /** The order of accuracy. A derivative of order n is exact for polynomials of degree n + order - 1. Default: 2. */
  order?: number
  /** The width ε of the Gaussian window, in spacings. Keep it between 0.7 and 2. Default: 1.11, more at high orders. */
  width?: number
  /**
   * Fixes the zeroth moment of the kernel of each second derivative, which keeps diffusion stable and accurate on
   * particles that move. `true` means 5, the value of Schrader, Reboux & Sbalzarini (2010). Default: not fixed.
   */
  zerothMoment?: number | boolean
  name?: string
}

type Wanted = Resource<unknown, DerivativeDetail>

/**
 * Provides the derivatives that later systems read, by discretization-corrected particle strength exchange:
 * Schrader, Reboux & Sbalzarini (2010). They are built when first needed after the particles have moved.
 */
export function dcpse(options: DcpseOptions = {}): System {
  checkOptions('dcpse', options, ['order', 'width', 'zerothMoment', 'name'])
  const { name = 'dcpse', order = 2, width, zerothMoment = false } = options
  checkNumber(name, 'order', order, { whole: true, min: 1 })
  if (width !== undefined) checkNumber(name, 'width', width, { above: 0 })
  if (typeof zerothMoment !== 'boolean') checkNumber(name, 'zerothMoment', zerothMoment)
  const settings: Settings = {
    order,
    width,
    zerothMoment: zerothMoment === true ? 5 : zerothMoment === false ? undefined : zerothMoment,
  }

  return system({
    name,
    reads: [Position],
    writes: [Derivatives],
    setup(context) {
      const walled = context.domain.periodic.includes(false)
      const isMirrored = (wanted: Wanted): boolean => walled && wanted.detail.mirrored
      const Radii = neighborRadii(() => Math.max(0, ...declared().map((set) => set.reach)))
      const known = new Map<string, OperatorSet>()
      let requested: readonly Resource[] | undefined
      let current: OperatorSet[] = []

      function setFor(wanted: Wanted[], mirrored: boolean): OperatorSet {
        // Of two requests for one derivative, the stable one counts.
        const inOrder = [...wanted, ...wanted.filter((each) => each.detail.stable)]
        const unique = [...new Map(inOrder.map((each) => [each.name, each])).values()]
        const key = `${mirrored} ${unique.map((each) => `${each.name} ${each.detail.stable}`)}`
        const set = known.get(key) ?? new OperatorSet(context, settings, unique, mirrored, Radii)
        known.set(key, set)
        return set
      }

      /** What later systems read shares a factorization: one for the one-sided operators, one for the mirrored. */
      function declared(): OperatorSet[] {
        if (requested === context.requested()) return current
        current = [false, true].flatMap((mirrored) => {
          const wanted = (context.requested() as Wanted[]).filter((each) => isMirrored(each) === mirrored)
          return wanted.length > 0 ? [setFor(wanted, mirrored)] : []
        })
        requested = context.requested()
        return current
      }

      context.request(Radii)
      context.provide(Derivatives, (wanted) => {
        const mirrored = isMirrored(wanted)
        for (const set of declared()) if (set.mirrored === mirrored && set.has(wanted.name)) return set.get(wanted.name)
        // A derivative that nobody declared stands alone, so that looking at it changes no other.
        return setFor([wanted], mirrored).get(wanted.name)
      })
    },
    // The operators notice by themselves that the particles have changed, so those that users hold stay valid.
    reset() {},
    run() {},
  })
}
