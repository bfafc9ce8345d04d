import { BINARY_PRODUCT_KERNEL } from '@thalweg/engine/internal';
import { BINARY_RULES } from './binary.js';
import { COMPLEX_RULES } from './complex.js';
import { CONTRACTION_RULES, matMulCotangents } from './contraction.js';
import { CONVOLUTION_RULES } from './convolution.js';
import { FUSED_RULES } from './fused.js';
import { INDEXING_RULES } from './indexing.js';
import { LAYOUT_RULES } from './layout.js';
import { NORMALIZATION_RULES } from './normalization.js';
import { POOLING_RULES } from './pooling.js';
import { REDUCTION_RULES } from './reduction.js';
import { RESAMPLING_RULES } from './resampling.js';
import { type Rules, rule } from './rule.js';
import { SEGMENT_RULES } from './segments.js';
import { SPLINE_RULES } from './spline.js';
import { TREE_RULES } from './tree.js';
import { UNARY_RULES } from './unary.js';
import { WARPING_RULES } from './warping.js';

/** For the engine's fused primitives, which no other backend has. */
export const PRIMITIVE_RULES: Rules = {
  ...SPLINE_RULES,
  ...TREE_RULES,
  [BINARY_PRODUCT_KERNEL]: rule(['a', 'b'], matMulCotangents),
};

/** Kernels that give only integers or booleans need no rule. */
export const RULES: Rules = {
  ...UNARY_RULES,
  ...BINARY_RULES,
  ...REDUCTION_RULES,
  ...NORMALIZATION_RULES,
  ...LAYOUT_RULES,
  ...INDEXING_RULES,
  ...CONTRACTION_RULES,
  ...CONVOLUTION_RULES,
  ...FUSED_RULES,
  ...POOLING_RULES,
  ...RESAMPLING_RULES,
  ...WARPING_RULES,
  ...SEGMENT_RULES,
  ...COMPLEX_RULES,
};
