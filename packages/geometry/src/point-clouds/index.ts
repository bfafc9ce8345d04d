export {
  type CloudMask,
  type DecodeOptions,
  type PointAutoencoder,
  type PointAutoencoderOptions,
  type PointAutoencoderTerms,
  pointAutoencoder,
  type TermsOptions,
} from './autoencoder.js';
export { type ChamferOptions, chamferDistance } from './chamfer.js';
export { type CloudComparison, type CompareCloudsOptions, compareClouds } from './compare.js';
export { type EarthMoversOptions, earthMoversDistance } from './earth-movers.js';
export { type DecodeMeshOptions, decodeMesh, type MeshFormat } from './formats/decode-mesh.js';
export { type EncodePlyOptions, encodePly } from './formats/encode-ply.js';
export type { PlyEncoding } from './formats/ply-header.js';
export { type Mesh, meshLimits } from './mesh.js';
export { type NormalizeOptions, type NormalizeResult, normalizePoints } from './normalize.js';
export { type SamplePointsOptions, samplePoints } from './surface.js';
export { type ShapeFamily, type SyntheticShapeOptions, shapeFamilies, syntheticShape } from './synthetic.js';
export { type CloudTableOptions, cloudsFromTable, tableFromClouds } from './table.js';
export { type PointTransformerOptions, pointTransformer, type TransformerSize } from './transformer.js';
