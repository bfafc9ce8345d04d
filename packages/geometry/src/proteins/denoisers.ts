import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import type { FlowContext, FlowNetwork, Interpolant } from '@thalweg/generative';
import { defineModule } from '@thalweg/layers';
import { sinusoidalPositions } from '@thalweg/layers/attention';
import { pointTransformer } from '../point-clouds/transformer.js';
import { graphNetwork } from './graph-network.js';
import { SHELLS, VIEW_INPUTS, VIEW_OUTPUTS, type View, viewOf } from './residue-view.js';
import { pairMask, separations } from './vectors.js';

export interface DenoiserSizes {
  readonly features: number;
  readonly blocks: number;
}

/** Maps a view's features to the weights of its directions. */
type Body = Module<{ readonly view: View; readonly mask: tf.Tensor }>;

/** The graph joins residues that are these steps apart in the chain. Three is about a turn of a helix. */
const CHAIN_EDGES = [-3, -1, 1, 3];
const PLACE_FEATURES = 16;
export const HEADS = 4;

const BODIES = {
  graph(key, sizes) {
    const relations = CHAIN_EDGES.length + SHELLS.length;
    const graph = graphNetwork(key, { ...sizes, inputs: VIEW_INPUTS, outputs: VIEW_OUTPUTS, relations });
    return defineModule({ graph }, (x, { view, mask }) => {
      const steps = separations(x.shape[1] as number);
      const chain = CHAIN_EDGES.map((step) =>
        tf.mul(pairMask(mask), tf.cast(tf.equal(steps, step), 'float32')),
      );
      const near = view.shells.map((shell) => tf.div(shell, tf.add(tf.sum(shell, 2, true), 1)));
      return graph.forward(x, { edges: tf.stack([...chain, ...near], 1) });
    });
  },
  'point-cloud'(key, sizes) {
    const shape = { inputs: VIEW_INPUTS + PLACE_FEATURES, outputs: VIEW_OUTPUTS, heads: HEADS };
    const transformer = pointTransformer({ key, ...sizes, ...shape, inducingPoints: null, octaves: 0 });
    return defineModule({ transformer }, (x, { mask }) => {
      const [rows, residues] = x.shape as [number, number];
      const places = tf.broadcastTo(sinusoidalPositions(residues, PLACE_FEATURES, { base: 100 }), [
        rows,
        residues,
        PLACE_FEATURES,
      ]);
      return transformer.forward(tf.concat([x, places], 2), { mask });
    });
  },
} satisfies Record<BackboneArchitecture, (key: Key, sizes: DenoiserSizes) => Body>;

/** The network that denoises a backbone. */
export type BackboneArchitecture = 'graph' | 'point-cloud';

/** Every {@link BackboneArchitecture}. */
export const backboneArchitectures = Object.keys(BODIES) as readonly BackboneArchitecture[];

/** A network from noisy bonds to a vector for each. It needs `time` and a `mask` of residues. */
export function denoiser(
  key: Key,
  architecture: BackboneArchitecture,
  sizes: DenoiserSizes,
  interpolant: Interpolant,
): FlowNetwork {
  const body: Body = BODIES[architecture](key, sizes);
  return defineModule<FlowContext>({ body }, (x, context) => {
    const { time, mask } = context as Required<FlowContext>;
    const { alpha, sigma } = interpolant.at(time);
    const view = viewOf(x, mask, { time, signal: alpha, noise: sigma });
    return view.vectorsOf(body.forward(view.features, { view, mask }));
  });
}
