export {
  basisDomain,
  basisSize,
  basisValues,
  findSpan,
  type LiveBasis,
  requireBasis,
  type SplineBasis,
  type UniformBasisOptions,
  uniformBasis,
} from './basis.js';
export { splineLimits } from './limits.js';
