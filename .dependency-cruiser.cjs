/** From the lowest up. A folder may import only from the layers before its own. */
const LAYERS = [
  ['support'],
  ['kernels'],
  ['numerics'],
  ['model', 'geometry'],
  ['core'],
  ['components'],
  ['systems'],
  ['simulation'],
  ['ensemble', 'io'],
  ['scenes'],
  ['view'],
  ['cli'],
]

const oneWay = LAYERS.flatMap((layer, index) =>
  layer.map((folder) => ({
    name: `${folder}-imports-downward`,
    severity: 'error',
    from: { path: `^src/${folder}/` },
    to: { path: '^src/', pathNot: `^src/(${[folder, ...LAYERS.slice(0, index).flat()].join('|')})/` },
  })),
)

module.exports = {
  forbidden: [
    ...oneWay,
    {
      name: 'stages-stand-alone',
      severity: 'error',
      from: { path: '^src/systems/([^/]+)/' },
      to: { path: '^src/systems/', pathNot: '^src/systems/$1/' },
    },
    {
      name: 'systems-use-the-public-core',
      severity: 'error',
      from: { path: '^src/(systems|scenes)/' },
      to: { path: '^src/core/(stage|stored-set|store|membership|order|pipeline)\\.ts$' },
    },
    {
      name: 'browser-entries-reach-no-node',
      severity: 'error',
      from: { path: '^src/(index|scenes/index)\\.ts$' },
      to: { path: '^(node:)?(fs|path|os|url|module|events|worker_threads|child_process)$', reachable: true },
    },
    {
      name: 'no-cycles',
      severity: 'error',
      from: { path: '^src/' },
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
}
