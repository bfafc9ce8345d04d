// kernels/vm/tree.h gives the equations.
import { fused } from '../graph/fused.js';
import type { Lowerings } from './lowering.js';

/** Takes int32 `parents`, and float32 `gains` and `sources`: three vectors of one length. */
export const TREE_KERNEL = 'ThalwegSolveTree';

export interface TreeAttrs {
  readonly transpose: boolean;
}

export const TREE: Lowerings = {
  [TREE_KERNEL]: (graph, { parents, gains, sources }, { transpose }: TreeAttrs) => {
    const [nodes] = parents.shape;
    const args = [parents, gains, sources];
    const fits = args.every(
      ({ dtype, shape }, i) =>
        dtype === (i === 0 ? 'int32' : 'float32') && shape.length === 1 && shape[0] === nodes,
    );
    if (!fits) return undefined;
    return fused(graph, { kernel: 'solveTree', settings: [nodes, Number(transpose)], args, shape: [nodes] });
  },
};
