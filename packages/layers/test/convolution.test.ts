import * as tf from '@tensorflow/tfjs-core';
import { draw, expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { grad, init, key, scoped } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { film, spade } from '../src/conditioning/index.js';
import {
  cnn,
  conv,
  convNextBlock,
  convolve,
  convTranspose,
  maxPool,
  residualConvBlock,
  resize,
  separableConv,
  unet,
  upsample,
} from '../src/convolution/index.js';
import { contexts, layers, peers, wave } from './support/convolution-cases.js';

await init();

const dot = (a, b) => tf.sum(tf.mul(a, b));
const roll = (x, by) => tf.concat(tf.split(x, [by, x.shape[1] - by], 1).reverse(), 1);

test.each(Object.keys(peers))('%s has the values and gradients of its peer', (name) => {
  const { input, output, values, slopes } = peers[name];
  using layer = layers[name]();
  const learned = Object.entries(layer.parameters).filter(([, { trainable }]) => trainable);
  scoped(() => {
    for (const [path, variable] of learned) variable.assign(wave(path, variable.shape));
    const point = { x: wave('x', input), ...Object.fromEntries(learned) };
    const forward = ({ x }) => layer.forward(x, contexts[name]?.());
    expect(forward(point).shape).toEqual(output);
    expectClose(forward(point), values, 5e-5);
    const gradients = Object.entries(grad((at) => tf.sin(forward(at)))(point));
    expectClose(
      Object.fromEntries(gradients.map(([path, g]) => [path, dot(g, wave('along', g.shape))])),
      slopes,
      5e-4,
    );
  });
});

describe.each(Object.keys(peers))('%s', (name) => {
  const { input, output } = peers[name];
  test.each(layerContract(layers[name], { input, output, context: contexts[name] }))('%s', (_, check) =>
    check(),
  );
});

describe('residualConvBlock', () => {
  const make = () =>
    residualConvBlock({ key: key(0), dimensions: 1, inputs: 2, outputs: 4, conditions: 3, dropout: 0.2 });
  const context = () => ({ condition: draw(2, [2, 3]), training: true, key: key(1) });
  test.each(layerContract(make, { input: [2, 5, 2], output: [2, 5, 4], context }))('%s', (_, check) =>
    check(),
  );
});

test.each([
  [[6], { kernelSize: 4, stride: 3, paddingMode: 'periodic' }],
  [[2, 4], { kernelSize: 5, stride: 2, paddingMode: 'periodic', groups: 2 }],
  [[4, 6], { kernelSize: 3, stride: 2, dilation: 2 }],
  [[2, 4, 2], { kernelSize: 3, stride: 2, paddingMode: 'periodic' }],
])(
  'on a grid of %j, convTranspose is the adjoint of convolve with %j',
  (size, { kernelSize, ...options }) => {
    using layer = convTranspose({
      key: key(0),
      dimensions: size.length,
      inputs: 4,
      outputs: 2,
      bias: false,
      kernelSize,
      ...options,
    });
    scoped(() => {
      const x = draw(1, [2, ...size, 2]);
      const image = convolve(x, layer.parameters.weight, options);
      const y = draw(2, image.shape);
      expectClose(dot(x, layer.forward(y)), dot(image, y), 1e-4);
    });
  },
);

test.each(['residual', 'convNext'])('a periodic U-Net of %s blocks moves with its input', (block) => {
  using network = unet({
    key: key(0),
    dimensions: 1,
    inputs: 1,
    channels: [4, 4, 4],
    block,
    paddingMode: 'periodic',
  });
  scoped(() => {
    const x = draw(1, [1, 12, 1]);
    expectClose(network.forward(roll(x, 4)), roll(network.forward(x), 4), 1e-4);
  });
});

test.each([[[7, 4]], [[5, 4, 6]]])('a U-Net keeps a grid of %j, and hears its condition', (size) => {
  using network = unet({
    key: key(0),
    dimensions: size.length,
    inputs: 1,
    outputs: 3,
    channels: [2, 2, 4],
    conditions: 2,
  });
  scoped(() => {
    const x = draw(1, [1, ...size, 1]);
    const [a, b] = [2, 3].map((seed) => network.forward(x, { condition: draw(seed, [1, 2]) }));
    expect(a.shape).toEqual([1, ...size, 3]);
    expect(tf.max(tf.squaredDifference(a, b)).arraySync()).toBeGreaterThan(1e-6);
  });
});

test.each([
  [{ channels: [1, 1, 1, 1] }, [28, 9], [2, 1]],
  [{ channels: [2, 2], padding: 'valid', separable: true }, [7, 12], [1, 2]],
  [{ channels: [2, 1], transposed: true, activateLast: false }, [2, 3], [8, 12]],
  [{ channels: [2, 1], transposed: true, padding: 1 }, [2, 3], [5, 9]],
])('a cnn with %j maps %j to %j', (options, size, expected) => {
  using network = cnn({ key: key(0), inputs: 1, ...options });
  expect(network.outputSize(size)).toEqual(expected);
  expect(scoped(() => network.forward(tf.ones([1, ...size, 1])).shape.slice(1, -1))).toEqual(expected);
});

const k = key(0);
const run = (build, options, shape, context = () => ({})) => {
  using layer = build(options);
  scoped(() => layer.forward(tf.zeros(shape), context()));
};
const small = { key: k, inputs: 1, channels: [2, 2, 2] };

test.each([
  [
    () => conv({ key: k, inputs: 6, outputs: 4, groups: 4 }),
    /conv: groups must divide both the 6 input .* 4 output .* 1 or 2/,
  ],
  [
    () => cnn({ key: k, inputs: 4, channels: [4, 6], groups: 4 }),
    /cnn: groups must divide both the 4 input .* 6 output/,
  ],
  [() => separableConv({ key: k, inputs: 2, outputs: 2, groups: 2 }), /no option "groups"/],
  [() => conv({ key: k, inputs: 1, outputs: 1, stride: [1, 2, 3] }), /stride must be .* a list of 2/],
  [() => convTranspose({ key: k, inputs: 1, outputs: 1, paddingMode: 'reflect' }), /one of zeros, periodic/],
  [() => cnn({ ...small, transposed: true, separable: true }), /neither transposed nor in groups/],
  [() => convNextBlock({ key: k, inputs: 2, stride: 2 }), /convNextBlock: there is no option "stride"/],
  [() => unet({ ...small, classes: 2, conditions: 2 }), /give classes or conditions/],
  [() => unet({ ...small, channels: [] }), /list of one or more counts/],
  [
    () => spade({ key: k, channels: 6, fieldChannels: 1, groups: 4 }),
    /4 groups do not divide the 6 channels/,
  ],
  [() => scoped(() => convolve(tf.zeros([1, 4, 2]), tf.zeros([3, 1, 2]))), /kernel must be \[3, 2, 2\]/],
  [() => scoped(() => resize(tf.zeros([1, 4, 4, 2]), [8])), /\[batch, length, channels\]/],
  [
    () => run(conv, { key: k, inputs: 3, outputs: 1 }, [1, 3, 8, 8]),
    /\[batch, height, width, 3\].* come last/,
  ],
  [() => upsample({ paddingMode: 'periodic' }), /paddingMode needs `method: 'linear'`/],
  [() => run(upsample, { factor: 1e7 }, [1, 99, 1, 1]), /size must be a whole number from 1 to 16777216/],
  [() => run(maxPool, { kernelSize: 3 }, [1, 2, 5, 1]), /maxPool: .* at least 3×3, got 2×5/],
  [() => run(cnn, { ...small, padding: 'valid' }, [1, 14, 15, 1]), /3 layers .* at least 15×15, got 14×15/],
  [() => run(unet, small, [1, 3, 8, 1]), /3 levels .* at least 4×4, got 3×8/],
  [() => run(unet, { ...small, time: true }, [2, 4, 4, 1]), /time must be float32 of shape \[2\]/],
  [() => run(unet, small, [1, 4, 4, 1], () => ({ time: tf.zeros([1]) })), /Build it with `time: true`/],
  [
    () => run(unet, { ...small, classes: 3 }, [1, 4, 4, 1], () => ({ condition: tf.tensor1d([3], 'int32') })),
    /from 0 to 2, got 3/,
  ],
  [
    () => run(unet, { ...small, fieldChannels: 1 }, [1, 4, 4, 1], () => ({ field: tf.zeros([1, 2, 2, 1]) })),
    /field must be .* \[1, 4, 4, 1\]/,
  ],
  [() => run(film, { key: k, channels: 2, conditions: 3 }, [4, 2]), /condition must be .* \[4, 3\]/],
])('bad input %# is refused, and leaks nothing', (call, message) => {
  expectNoLeak(() => void expect(call).toThrow(message));
});
