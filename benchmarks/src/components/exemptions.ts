// The exports that have no workload, and why. A test holds these lists to the real exports.

/** Values that are not code. */
export const RULES: Readonly<Record<string, (name: string, value: unknown) => boolean>> = {
  'a list of names': (_, value) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
  'a table of limits': (name, value) => typeof value === 'object' && name.endsWith('Limits'),
  'a schema, which `resolveConfig` runs': (name, value) =>
    typeof value === 'object' && name.endsWith('Schema'),
};

/** By reason, then by package. */
export const EXEMPTIONS: Readonly<Record<string, Readonly<Record<string, readonly string[]>>>> = {
  'does a moment of bookkeeping, whatever the size of the data': {
    boltzmann: ['textWeightCost'],
    config: ['ConfigLayer', 'createComponentRegistry', 'pickRoles'],
    core: ['ThalwegError', 'owner'],
    data: ['feynmanEquation', 'findColumn', 'pixelNames'],
    engine: ['isTracing', 'nativeInstructionSets'],

    geometry: ['backboneColumns'],
    layers: ['assignParameters', 'childContext', 'countParameters'],
    rivers: ['learnableParameters'],
    splines: ['basisDomain', 'basisSize', 'uniformBasis'],
    tensor: ['flatten', 'isTracing', 'key', 'mapTree', 'scoped', 'stopGradient', 'withoutGradient'],
  },
  "defines a user's own component, and costs what that does": {
    boltzmann: ['defineUnits'],
    layers: ['defineModule', 'parameter'],
  },
  'is a table of constants': { config: ['field'], geometry: ['idealBackbone'] },
  'runs once in a process': { engine: ['startEngine'], tensor: ['init'] },
  'is the same function as that of `tensor`': { engine: ['hostCall'] },
  'needs other ranks or a server, and the suite needs Node alone': {
    distributed: ['detectLaunch', 'joinCluster'],
    train: ['mlflowLogger', 'periodicAveraging'],
  },
};
