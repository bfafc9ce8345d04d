export { type AugmentOptions, augment } from './augment.js';
export type { ConvKanEdges } from './edges.js';
export {
  type ConvBasisName,
  convBasisNames,
  type EdgeOptions,
} from './edges.js';
export { loadConvKan, type SaveConvKanOptions, saveConvKan } from './file.js';
export { type ConvKanLayerOptions, convKanLayer } from './layer.js';
export type { ConvKanChoice, ConvKanDescription, ConvKanLayout } from './zoo/description.js';
export { type ConvKan, type ConvKanOptions, type ConvKanResult, convKan } from './zoo/network.js';
export { type ConvArchitectureName, convArchitectureNames } from './zoo/table.js';
