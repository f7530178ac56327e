import { scenes as cameron } from './cameron-2025/index.ts'
import { scenes as ferm } from './ferm-2010/index.ts'
import { scenes as kang } from './kang-2019/index.ts'
import { scenes as kynaston } from './kynaston-2023/index.ts'
import { scenes as lo } from './lo-2019/index.ts'
import { scenes as meshes } from './meshes/index.ts'
import { scenes as molecules } from './molecules/index.ts'
import { scenes as lattices } from './ramaswamy-2011/index.ts'
import { scenes as reactionNotes } from './ramaswamy-2015-notes/index.ts'
import type { Scene } from './scene.ts'
import { scenes as schrader } from './schrader-2010/index.ts'
import { scenes as spill } from './spill-2015/index.ts'
import { scenes as thanh } from './thanh-2015/index.ts'

/** The built-in scenes, paper by paper. */
export const scenes: readonly Scene[] = [
  ...schrader,
  ...reactionNotes,
  ...thanh,
  ...lattices,
  ...meshes,
  ...molecules,
  ...cameron,
  ...kynaston,
  ...spill,
  ...ferm,
  ...kang,
  ...lo,
].map((each) => ({
  ...each,
  url: import.meta.url,
}))
