export { type ReadShapesOptions, readMesh, readShapes } from './read-shapes.js';
export type { Split } from './shape-layouts.js';
export { type ReadBackbonesOptions, readBackbones, readStructure } from './structures.js';
