// The fixed kernels, in AssemblyScript. Arrays are passed as addresses, and ranges run from `first` up to, but not
// including, `end`. The build turns the comments `@inline` and `@unmanaged` into the decorators of those names,
// which TypeScript's own grammar does not allow on functions.

export { addToKeys, copySorted, countJumps, setAxis, sortByKey } from './cells'
export * from './columns'
export * from './edges'
export { setGait, walk } from './molecules'
export { fillRoughNormal } from './normal'
export { drawExponential, fillNormal, fillUniform, finishExponential, seedStream, zigguratEdges } from './random'
export * from './remesh'
export * from './search'
export { locate, setRuler } from './sites'
export * from './stencils'
export * from './subcells'
