/** Red, green and blue in one number: 0xRRGGBB. */
export type Color = number

export const PAPER = 0xffffff
export const INK = 0x24292f
export const FRAME = 0x6e7781
export const GRID = 0xe7eaee

const HUES = [0x1f6fc4, 0xee7d18, 0x239a56, 0xd62f3f, 0x8a55c9, 0x14b0c0, 0xe068b4, 0x93603c, 0xb3ab16, 0x727b86]

/** Samples of viridis, by Smith & van der Walt (2015), CC0. */
export const SEQUENTIAL = [
  0x440154, 0x482878, 0x3e4989, 0x31688e, 0x26828e, 0x1f9e89, 0x35b779, 0x6ece58, 0xb5de2b, 0xfde725,
]

/** Samples of the cool-to-warm map of Moreland (2009). Its middle is grey, so zero differs from empty paper. */
export const DIVERGING = [0x3b4cc0, 0x6282ea, 0x8db0fe, 0xb8d0f9, 0xdddddd, 0xf5c4ad, 0xf49a7b, 0xde604d, 0xb40426]

/** The colour that lies `share` of the way from `a` to `b`. */
export function mix(a: Color, b: Color, share: number): Color {
  const red = (a >> 16) + ((b >> 16) - (a >> 16)) * share
  const green = ((a >> 8) & 255) + (((b >> 8) & 255) - ((a >> 8) & 255)) * share
  const blue = (a & 255) + ((b & 255) - (a & 255)) * share
  return ((red + 0.5) << 16) | ((green + 0.5) << 8) | (blue + 0.5)
}

/** Thirty colours, which then repeat: ten hues, the same ten lighter, and the same ten darker. */
export function paletteColor(index: number): Color {
  const hue = HUES[index % HUES.length]
  return [hue, mix(hue, PAPER, 0.5), mix(hue, 0, 0.45)][Math.floor(index / HUES.length) % 3]
}

/** The colour of a map at `position`, from 0 to 1. */
export function mapColor(map: readonly Color[], position: number): Color {
  const at = Math.min(Math.max(position, 0), 1) * (map.length - 1)
  const below = Math.min(Math.floor(at), map.length - 2)
  return mix(map[below], map[below + 1], at - below)
}
