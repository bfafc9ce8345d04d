import { fused } from '../graph/fused.js';
import type { Lowerings } from './lowering.js';

/** Takes float32 `queries` `[batch, n, d]` and `points` `[batch, m, d]`, and gives int32 `[batch, n]`. */
export const NEAREST_KERNEL = 'ThalwegNearestIndices';

/** As `kMaxNearestDimensions` in kernels/vm/nearest.h. */
export const MAX_NEAREST_DIMENSIONS = 16;

export const NEAREST: Lowerings = {
  [NEAREST_KERNEL]: (graph, { queries, points }) => {
    const [batches, count, dimensions] = queries.shape;
    const args = [queries, points];
    const fits = args.every(
      ({ dtype, shape }) =>
        dtype === 'float32' && shape.length === 3 && shape[0] === batches && shape[2] === dimensions,
    );
    if (!fits || dimensions > MAX_NEAREST_DIMENSIONS) return undefined;
    const settings = [batches, count, points.shape[1], dimensions];
    return {
      ...fused(graph, { kernel: 'nearestIndices', settings, args, shape: [batches, count] }),
      dtype: 'int32',
    };
  },
};
