import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { decodeSafetensors } from '@thalweg/data';
import { build } from '../build.js';
import { requireObject } from '../check.js';
import type { KanLayer } from '../layer.js';
import { positions } from '../lists.js';
import { assembleKan, type Kan } from '../network/network.js';
import { createNodes, type KanNodes } from '../network/nodes.js';
import { restoreSplineLayer, type SplineDescription } from '../spline/index.js';
import { restoreSymbolicLayer, type SymbolicLayer } from '../symbolic/symbolic-layer.js';
import { assumePykanConfig, type PykanConfig, readPykanConfig } from './pykan-config.js';
import { toTensor } from './stored.js';

/** The options of {@link loadPykan}. */
export interface LoadPykanOptions {
  /**
   * The text of the `NAME_config.yml` that pykan's `saveckpt` writes. Without it the options are pykan's defaults, and
   * a model with products or fixed edges is refused.
   */
  config?: string;
}

type Read = (name: string, shape: readonly (number | null)[]) => tf.Tensor;

const CALLER = 'loadPykan';

function readSpline(read: Read, config: PykanConfig, l: number): KanLayer {
  const coefficients = read(`act_fun.${l}.coef`, [null, null, null]);
  const [inputs, outputs, terms] = coefficients.shape;
  const grid = read(`act_fun.${l}.grid`, [inputs, null]);
  const degree = (grid.shape[1] as number) - terms - 1;
  const perEdge = (name: string): tf.Tensor => read(`act_fun.${l}.${name}`, [inputs, outputs]);
  const { baseFunction, frozen, gridUniformity } = config;
  const description: SplineDescription = {
    kind: 'spline',
    inputs,
    outputs,
    frozen,
    intervals: terms - degree,
    degree,
    baseActivation: baseFunction === 'zero' ? 'identity' : baseFunction,
    standaloneScale: true,
    gridUniformity,
    gridMargin: 0.01,
  };
  return restoreSplineLayer(description, {
    grid,
    coefficients: tf.transpose(coefficients, [0, 2, 1]),
    baseWeight: tf.mul(perEdge('scale_base'), baseFunction === 'zero' ? 0 : 1),
    splineScale: perEdge('scale_sp'),
    mask: perEdge('mask'),
  });
}

function readSymbolic(
  read: Read,
  config: PykanConfig,
  l: number,
  { inputs, outputs }: KanLayer,
): SymbolicLayer | undefined {
  const mask = tf.transpose(read(`symbolic_fun.${l}.mask`, [outputs, inputs]));
  const constants = tf.transpose(read(`symbolic_fun.${l}.affine`, [outputs, inputs, 4]), [1, 0, 2]);
  const functions = (mask.arraySync() as number[][]).map((row, i) =>
    row.map((weight, o) => (weight !== 0 && config.symbolicEnabled ? config.functionOf(l, i, o) : null)),
  );
  if (functions.flat().every((name) => name === null)) return undefined;
  return restoreSymbolicLayer(
    { kind: 'symbolic', inputs, outputs, frozen: [], functions },
    { constants, mask },
  );
}

function readNodes(read: Read, config: PykanConfig, l: number, { outputs }: KanLayer): KanNodes {
  return createNodes(`${CALLER}, the nodes after layer ${l}`, config.nodes(l, outputs), {
    sumScale: read(`subnode_scale_${l}`, [outputs]),
    sumBias: read(`subnode_bias_${l}`, [outputs]),
    scale: read(`node_scale_${l}`, [null]),
    bias: read(`node_bias_${l}`, [null]),
  });
}

/** The network whose pykan `state_dict()` is saved as safetensors in `bytes`. */
export function loadPykan(bytes: Uint8Array, options: LoadPykanOptions = {}): Kan {
  requireObject(CALLER, 'options', options);
  const { config: text, ...rest } = options;
  requireNoOtherOptions(CALLER, rest);
  const { tensors } = decodeSafetensors(bytes, { name: CALLER });
  const config = text === undefined ? assumePykanConfig(tensors) : readPykanConfig(text);
  const unread = new Set(Object.keys(tensors));
  const read: Read = (name, shape) => {
    unread.delete(name);
    return toTensor(CALLER, tensors, name, shape);
  };
  return build((hold) => {
    const parts = positions(config.depth).map((l) => {
      const layer = hold(readSpline(read, config, l));
      const symbolic = readSymbolic(read, config, l, layer);
      return { layer, symbolic: symbolic && hold(symbolic), nodes: hold(readNodes(read, config, l, layer)) };
    });
    const [extra] = unread;
    if (extra !== undefined) {
      throw new ThalwegError(
        `${CALLER}: a model of ${config.depth} layers has no tensor ${extra}. Give the config saved with the weights.`,
      );
    }
    return assembleKan(CALLER, parts);
  });
}
