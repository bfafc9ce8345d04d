// kernels/vm/tree-filter.h gives the equations and the layouts.
import { fused } from '../graph/fused.js';
import { sameShape, slice } from '../graph/layout.js';
import { valueOfNode } from '../graph/node.js';
import type { Lowering, Lowerings } from './lowering.js';

/** Both take int32 `parents`, and a row of `taps` and of `signals` for each node. The second takes a `cotangent` too. */
export const TREE_FILTER_KERNELS = {
  forward: 'ThalwegFilterTree',
  gradient: 'ThalwegFilterTreeGradient',
} as const;

export interface TreeFilterAttrs {
  readonly hold: number;
  readonly lead: number;
}

const TAPS = 3;
const SPARE_SERIES = 3;
const PADDING = 16;

function lowering(kernel: string, extraWidth: number): Lowering<TreeFilterAttrs> {
  return (graph, { parents, taps, signals, cotangent }, { hold, lead }) => {
    const [nodes, width] = signals.shape;
    const fits =
      parents.dtype === 'int32' &&
      sameShape(parents.shape, [nodes]) &&
      sameShape(taps.shape, [nodes, TAPS]) &&
      sameShape((cotangent ?? signals).shape, [nodes, width]) &&
      [taps, signals, cotangent ?? signals].every(({ dtype }) => dtype === 'float32');
    if (!fits) return undefined;
    const workspace = (nodes + SPARE_SERIES) * (Math.ceil(((width - 1) * hold) / PADDING) + 2) * PADDING;
    const size = nodes * (width + extraWidth);
    const settings = [nodes, width - 1, hold, lead];
    const all = fused(graph, {
      kernel,
      settings,
      args: [parents, taps, signals, cotangent],
      shape: [workspace + size],
    });
    // A copy of the rows frees the workspace at once.
    const rows = graph.primitive({ kind: 'concat', rows: 1 }, size, [slice(all, 0, workspace, size)]);
    return valueOfNode(rows, [nodes, width + extraWidth], 'float32');
  };
}

export const TREE_FILTER: Lowerings = {
  [TREE_FILTER_KERNELS.forward]: lowering('filterTree', 0),
  [TREE_FILTER_KERNELS.gradient]: lowering('filterTreeGradient', TAPS),
};
