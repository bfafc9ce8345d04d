import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import * as layers from '@thalweg/layers';
import * as attention from '@thalweg/layers/attention';
import * as bezier from '@thalweg/layers/bezier';
import * as economics from '@thalweg/layers/economics';
import { learnableVariable, variablePlot } from '@thalweg/layers/variables';
import { key } from '@thalweg/tensor';
import { type Scale, variants } from '../component.js';
import { draws, images, indices, rows, sequences, TOKENS } from '../inputs.js';
import {
  applied,
  bothPasses,
  bound,
  directFamily,
  lossStep,
  tensorFamily,
  withGradient,
} from '../mechanisms.js';
import { dense, features, passes, stack } from '../modules.js';

const heads = (scale: Scale) => ({ key: key(0), ...features(scale), heads: scale.dim / 8 });
const positive = (scale: Scale): tf.Tensor => tf.exp(rows(scale));

/** The last layer of a `flexibleSequential`, which also sees the network's input. */
const rescaling = (build: (scale: Scale) => Module<economics.RescalingContext>) => (scale: Scale) =>
  bothPasses(build(scale), rows(scale), { input: positive(scale) });

export default [
  ...tensorFamily(
    {
      package: 'layers',
      family: 'layers',
      work: 'a pass in training and its gradients, for `batch` rows of `dim` features',
    },
    {
      linear: passes((scale) => layers.linear(dense(scale))),
      mlp: passes((scale) => layers.mlp(stack(scale))),
      residualMlp: passes((scale) => layers.residualMlp(dense(scale))),
      sequential: passes((scale) =>
        layers.sequential([layers.linear(dense(scale)), tf.relu, layers.linear(dense(scale))]),
      ),
      dropout: passes(() => layers.dropout({ rate: 0.1 })),
      softExponential: passes(() => layers.softExponential({ alpha: 0.1 })),
      ...variants('activationLayer', layers.activationNames, (name) =>
        passes(() => layers.activationLayer(name)),
      ),
      activation: (scale) => withGradient(layers.activation('silu'), rows(scale)),
      normalization: passes(({ dim }) => layers.normalization('layer', dim)),
      layerNorm: passes((scale) => layers.layerNorm(features(scale))),
      batchNorm: passes((scale) => layers.batchNorm(features(scale))),
      groupNorm: passes((scale) => layers.groupNorm({ ...features(scale), groups: 4 }), images),
      instanceNorm: passes((scale) => layers.instanceNorm(features(scale)), images),
      spectralNormalize: ({ dim }) => withGradient(layers.spectralNormalize, draws([dim, 128])),
      bezierActivation: passes(
        () => bezier.bezierActivation(),
        ({ batch, dim }) => draws([batch, 5 * dim]),
      ),
      trainableBezier: passes((scale) => bezier.trainableBezier(features(scale))),
      pillarBezier: passes((scale) => bezier.pillarBezier({ key: key(0), ...features(scale) })),
      flexibleSequential: passes((scale) => economics.flexibleSequential(stack(scale))),
      deepSet: passes(() => economics.deepSet({ key: key(0), encoder: [16, 4], decoder: [16, 1] })),
      moments: passes(
        () => economics.moments({ order: 4 }),
        ({ batch, dim }) => draws([batch, dim, 1]),
      ),
      exponential: passes(() => economics.exponential()),
      rescaleInputs: passes(() => economics.rescaleInputs(), positive),
      rescaleByInput: rescaling(() => economics.rescaleByInput()),
      scalarExponentialRescaling: rescaling(() => economics.scalarExponentialRescaling()),
      diagonalExponentialRescaling: rescaling((scale) =>
        economics.diagonalExponentialRescaling(features(scale)),
      ),
      learnableVariable({ batch, dim }) {
        const u = learnableVariable({ name: 'u', states: ['x', 't'], key: key(0), hidden: [dim, dim] });
        const residual = (points: tf.Tensor): tf.Tensor => {
          const { u_t, u_xx } = u.evaluate(points, ['u_t', 'u_xx']);
          return tf.mean(tf.squaredDifference(u_t, u_xx));
        };
        return lossStep(u, residual, draws([batch, 2]));
      },
    },
  ),
  ...tensorFamily(
    {
      package: 'layers',
      family: 'sequence layers',
      work: `a pass in training and its gradients, for \`batch\` sequences of ${TOKENS} tokens and \`dim\` features`,
      main: ['transformerBlock'],
    },
    {
      embedding: passes(
        (scale) => layers.embedding({ key: key(0), count: 1000, ...features(scale) }),
        ({ batch }) => indices([batch, TOKENS], 1000),
      ),
      rnn: passes(({ dim }) => layers.rnn({ key: key(0), inputs: dim, hidden: [dim] }), sequences),
      attention: (scale) => withGradient((x: tf.Tensor) => attention.attention(x, x, x), sequences(scale)),
      rotaryPositions: (scale) =>
        withGradient((x: tf.Tensor) => attention.rotaryPositions(x), sequences(scale)),
      sinusoidalPositions: ({ batch, dim }) =>
        applied(attention.sinusoidalPositions, draws([batch, TOKENS]), dim),
      multiHeadAttention: passes((scale) => attention.multiHeadAttention(heads(scale)), sequences),
      transformerBlock: passes((scale) => attention.transformerBlock(heads(scale)), sequences),
      transformer: passes((scale) => attention.transformer({ ...heads(scale), blocks: 2 }), sequences),
    },
  ),
  ...directFamily(
    { package: 'layers', family: 'exporters', work: 'a network of `dim` features', linearIn: [] },
    'eager',
    {
      exportJavaScript: (scale) =>
        bound(layers.exportJavaScript, layers.mlp(stack(scale)), { inputs: scale.dim }),
      variablePlot: ({ dim }) =>
        bound(
          variablePlot,
          learnableVariable({
            name: 'u',
            states: ['x'],
            domain: { x: [0, 1] },
            key: key(0),
            hidden: [dim, dim],
          }),
        ),
      createOnnxGraph(scale) {
        const network = layers.mlp(stack(scale));
        return () => {
          const [graph, shape] = [layers.createOnnxGraph(), ['rows', scale.dim]];
          graph.output(
            'y',
            'float32',
            shape,
            graph.apply(network, graph.input('x', 'float32', shape), { inputs: scale.dim }),
          );
          return graph.encode();
        };
      },
      exportOnnx: (scale) => bound(layers.exportOnnx, layers.mlp(stack(scale)), { inputs: scale.dim }),
    },
  ),
];
