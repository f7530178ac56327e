// The firing engine: a module of its own, since each network links it to its own compiled formulas.

export { setChannelTraits, setGates, setKind, setSharing, setTransports } from './compartment'
export { advanceExact, channelUnderway, clearDelays, delaysUnderway, openExact, restartExact } from './exact'
export { advanceLeap, openLeap, restartLeap } from './leap'
export { currentTime, setChannels, setDependents, setEffects, setInterrupt, setState } from './network'
export * from './shares'
export * from './subvolumes'
