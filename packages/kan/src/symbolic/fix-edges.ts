import * as tf from '@tensorflow/tfjs-core';
import { requireFinite, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { build, type Hold } from '../build.js';
import { requireList } from '../check.js';
import { copyLayer } from '../kinds.js';
import { positions } from '../lists.js';
import { type Edge, requireEdge } from '../network/edge.js';
import { assembleKan, type Kan, requireKan } from '../network/network.js';
import { copyNodes } from '../network/nodes.js';
import type { KanStage, StageParts } from '../network/stage.js';
import type { EdgeConstants } from './edge-formula.js';
import { type SymbolicName, symbolicNames } from './functions.js';
import { restoreSymbolicLayer } from './symbolic-layer.js';

/** An edge, and the function to fix it to. */
export interface FixedEdge extends Edge {
  /** Null gives the edge its learned curve back. */
  readonly function: SymbolicName | null;
  /** Of c f(a x + b) + d. Default [1, 0, 1, 0]. */
  readonly constants?: EdgeConstants;
}

const PLAIN = [1, 0, 1, 0] as const;

function fixStage(stage: KanStage, edges: readonly FixedEdge[], hold: Hold): StageParts {
  const layer = hold(copyLayer(stage.layer));
  const nodes = hold(copyNodes(stage.nodes));
  const { inputs, outputs } = layer;
  const { description, parameters } = stage.symbolic ?? {};
  const functions = positions(inputs).map((i) =>
    positions(outputs).map((o) => description?.functions[i][o] ?? null),
  );
  const constants = parameters?.constants.dataSync().slice() ?? new Float32Array(4 * inputs * outputs);
  const fixedMask = parameters?.mask.dataSync().slice() ?? new Float32Array(inputs * outputs);
  const learnedMask = layer.parameters.mask.dataSync().slice();
  for (const edge of edges) {
    const at = edge.input * outputs + edge.output;
    functions[edge.input][edge.output] = edge.function;
    constants.set(edge.constants ?? PLAIN, 4 * at);
    fixedMask[at] = edge.function === null ? 0 : 1;
    learnedMask[at] = 1 - fixedMask[at];
  }
  layer.parameters.mask.assign(tf.tensor(learnedMask, [inputs, outputs]));
  if (functions.flat().every((name) => name === null)) return { layer, nodes };
  const symbolic = restoreSymbolicLayer(
    { kind: 'symbolic', inputs, outputs, frozen: description?.frozen ?? [], functions },
    { constants: tf.tensor(constants, [inputs, outputs, 4]), mask: tf.tensor(fixedMask, [inputs, outputs]) },
  );
  return { layer, symbolic: hold(symbolic), nodes };
}

/** A new network in which these edges are c f(a x + b) + d, with constants that can be trained. */
export function fixEdges(network: Kan, edges: readonly FixedEdge[]): Kan {
  requireKan('fixEdges', network);
  requireList('fixEdges', 'edges', edges);
  for (const [i, edge] of edges.entries()) {
    const {
      function: name,
      constants = PLAIN,
      ...rest
    } = requireEdge('fixEdges', `edges[${i}]`, edge, network);
    const caller = `fixEdges, edges[${i}]`;
    requireNoOtherOptions(caller, rest);
    if (name !== null) requireOneOf(symbolicNames)(caller, { function: name });
    requireList(caller, 'constants', constants);
    requireOneOf([4])(caller, { 'constants.length': constants.length });
    const [a, b, c, d] = constants;
    requireFinite(caller, { a, b, c, d });
  }
  return build((hold) =>
    assembleKan(
      'fixEdges',
      network.stages.map((stage, l) =>
        fixStage(
          stage,
          edges.filter(({ layer }) => layer === l),
          hold,
        ),
      ),
      network,
    ),
  );
}
