// Layers for the tests of both formats of export, each with the shape of a batch.
import * as tf from '@tensorflow/tfjs-core';
import { key } from '@thalweg/tensor';
import { transformerBlock } from '../../src/attention/index.js';
import { averagePool, cnn, convTranspose, maxPool, unet } from '../../src/convolution/index.js';
import { batchNorm, defineModule, instanceNorm, sequential } from '../../src/index.js';
import { contexts, layers, peers } from './convolution-cases.js';

function unetOfFields() {
  const network = unet({ key: key(0), inputs: 1, channels: [4, 4], time: true, fieldChannels: 1 });
  return defineModule({ network }, (both) => {
    const [x, field] = tf.split(both, 2, 3);
    return network.forward(x, { field, time: tf.fill([x.shape[0]], 0.3) });
  });
}

export const exportedLayers = [
  ...Object.entries(layers)
    .filter(([name]) => !contexts[name])
    .map(([name, make]) => [name, make, peers[name].input.with(0, 3)]),
  ['norms', () => sequential([batchNorm({ features: 2 }), instanceNorm({ features: 2 })]), [3, 4, 3, 2]],
  ['cnn', () => cnn({ key: key(0), inputs: 2, channels: [4, 4], norm: 'group', dropout: 0.5 }), [3, 5, 5, 2]],
  [
    'pools that leave a rest',
    () => sequential([maxPool(), averagePool({ kernelSize: 3, stride: 2 })]),
    [3, 9, 9, 1],
  ],
  [
    'transposed, with gaps',
    () => convTranspose({ key: key(0), inputs: 2, outputs: 1, kernelSize: 2, stride: 3 }),
    [3, 2, 2, 2],
  ],
  ['unet', unetOfFields, [3, 3, 4, 2]],
  [
    'transformer',
    () => transformerBlock({ key: key(0), features: 8, heads: 2, causal: true, rotary: true }),
    [3, 4, 8],
  ],
];
