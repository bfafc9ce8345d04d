import * as tf from '@tensorflow/tfjs-core';
import * as blocks from '@thalweg/layers/blocks';
import { draws, indices, rows, sequences } from '../inputs.js';
import { bothPasses, tensorFamily, withGradient } from '../mechanisms.js';
import { dense, passes, stack } from '../modules.js';

export default tensorFamily(
  {
    package: 'layers',
    family: 'blocks',
    work: 'a pass in training and its gradients, for `batch` rows or sequences of `dim` features',
  },
  {
    linearBlock: passes((scale) => blocks.linearBlock(dense(scale))),
    lassoLinear: passes((scale) => blocks.lassoLinear(dense(scale))),
    ridgeLinear: passes((scale) => blocks.ridgeLinear(dense(scale))),
    nonNegativeLinear: passes((scale) => blocks.nonNegativeLinear(dense(scale))),
    bilinear: passes((scale) => blocks.bilinear(dense(scale))),
    basisLinear: passes((scale) => blocks.basisLinear(dense(scale))),
    quadraticFeatures: (scale) => withGradient((x: tf.Tensor) => blocks.quadraticFeatures(x), rows(scale)),
    addMultiply: passes(
      () => blocks.addMultiply(),
      ({ batch, dim }) => tf.exp(draws([batch, dim], 1, 0.1)),
    ),
    mlpBlock: passes((scale) => blocks.mlpBlock(stack(scale))),
    residualMlpBlock: passes((scale) => blocks.residualMlpBlock(stack(scale))),
    boundedMlp: passes((scale) => blocks.boundedMlp(stack(scale))),
    monteCarloMlp: passes((scale) => blocks.monteCarloMlp({ ...stack(scale), dropout: 0.1 })),
    stackedMlp: passes((scale) => blocks.stackedMlp(stack(scale))),
    inputConvex: passes((scale) => blocks.inputConvex(stack(scale))),
    positiveDefinite: passes((scale) =>
      blocks.positiveDefinite({ network: blocks.inputConvex({ ...stack(scale), outputs: 1 }) }),
    ),
    interactionMlp: (scale) =>
      bothPasses(blocks.interactionMlp({ ...stack(scale), types: 4 }), rows(scale), {
        pair: indices([scale.batch, 2], 4),
      }),
    rnnBlock: passes((scale) => blocks.rnnBlock({ ...dense(scale), hidden: [scale.dim] }), sequences),
    transformerEncoder: passes(
      (scale) => blocks.transformerEncoder({ ...dense(scale), heads: 2, blocks: 2 }),
      sequences,
    ),
  },
);
