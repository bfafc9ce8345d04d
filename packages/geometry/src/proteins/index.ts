export { backboneAtoms } from './atoms.js';
export {
  type Backbone,
  type BackboneBatch,
  backboneBatch,
  backbonesFromPositions,
  type Residue,
  structureFromBackbones,
} from './backbone.js';
export {
  type BackboneDiffusion,
  type BackboneDiffusionOptions,
  backboneDiffusion,
} from './backbone-diffusion.js';
export { type BackboneOptions, backbonesFromStructure } from './chains.js';
export { type DecodeStructureOptions, decodeStructure } from './decode-structure.js';
export { type BackboneArchitecture, backboneArchitectures } from './denoisers.js';
export {
  type BackbonePlotOptions,
  backbonePlot,
  type RamachandranPlotOptions,
  ramachandranAngles,
  ramachandranPlot,
} from './figures.js';
export { type BackboneFragmentsOptions, backboneFragments } from './fragments.js';
export type { LossTermName } from './losses.js';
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
export { backboneColumns, backbonesFromTable, tableFromBackbones } from './table.js';
export { type ViolationOptions, type ViolationRates, violationRates } from './violations.js';
export { encodePdb } from './write-pdb.js';
