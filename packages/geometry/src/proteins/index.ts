export { backboneAtoms } from './atoms.js';
export {
  type Backbone,
  type BackboneBatch,
  backboneBatch,
  backbonesFrom,
  type Residue,
  structureOf,
} from './backbone.js';
export {
  type BackboneDiffusion,
  type BackboneDiffusionOptions,
  backboneDiffusion,
} from './backbone-diffusion.js';
export { type BackboneOptions, backbonesOf } from './chains.js';
export { type DecodeStructureOptions, decodeStructure } from './decode-structure.js';
export { type BackboneArchitecture, backboneArchitectures } from './denoisers.js';
export {
  type BackbonePlotOptions,
  backbonePlot,
  type RamachandranPlotOptions,
  ramachandranAngles,
  ramachandranPlot,
} from './figures.js';
export { type FragmentOptions, fragmentsOf } from './fragments.js';
export {
  type BackboneLoss,
  backboneLoss,
  type LossContext,
  type LossWeights,
  type OwnTerm,
} from './losses.js';
export { bondAngles, bondLengths, dihedrals, idealBackbone, type Measured } from './measures.js';
export type { Atom, Structure } from './structure.js';
export { rmsd, superpose } from './superpose.js';
export { backboneColumns, backbonesInTable, backboneTable } from './table.js';
export { type ViolationOptions, type ViolationRates, violationRates } from './violations.js';
export { encodePdb } from './write-pdb.js';
