import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { decodeSafetensors, encodeSafetensors } from '@thalweg/data';
import { countParameters } from '@thalweg/layers';
import { compile, init, key, normal } from '@thalweg/tensor';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  basisNames,
  fixEdges,
  kan,
  kanFromLayers,
  loadKan,
  removeParts,
  saveKan,
  splineLayer,
} from '../src/index.js';

await init();

const x = tf.mul(normal(key(1), [6, 3]), 0.5);
const make = (options) => kan({ key: key(0), widths: [3, 2, 2], ...options });

/** Every sort of part at once. */
function everything() {
  using start = make({
    widths: [3, { sums: 1, products: [2] }, 2, 1],
    layer: [{ frozen: ['baseWeight'] }, { kind: 'quantum', repetitions: 1 }, { kind: 'radial', size: 3 }],
    trainNodes: true,
  });
  using fixed = fixEdges(start, [
    { layer: 0, input: 2, output: 1, function: 'sin', constants: [2, 1, 0.5, 0] },
  ]);
  return removeParts(fixed, { inputs: [1], edges: [{ layer: 1, input: 0, output: 0 }] });
}

describe('a network with products', () => {
  const products = () =>
    make({ widths: [3, { sums: 1, products: [2] }], layer: { kind: 'chebyshev' }, trainNodes: true });
  test.each(layerContract(products, { input: [4, 3], output: [4, 2] }))('%s', (_, check) => check());
});

test.each(['spline', 'quantum', ...basisNames])(
  "with %s layers, a row's output ignores its batch mates",
  (kind) => {
    using network = make({ layer: { kind } });
    const others = tf.concat([tf.slice(x, 0, 1), tf.fill([5, 3], 100)]);
    expectClose(network.forward(others).arraySync()[0], network.forward(x).arraySync()[0], 0);
  },
);

test('products multiply consecutive sums, which come after the nodes that add', () => {
  using network = make({ widths: [3, { sums: 1, products: [3, 2] }] });
  const sums = network.layers[0].forward(x).arraySync();
  expectClose(
    network.forward(x),
    sums.map(([a, b, c, d, e, f]) => [a, b * c * d, e * f]),
  );
});

test('a network takes inputs of any rank, and compiles', () => {
  using network = everything();
  const y = compile(network.forward)(tf.reshape(x, [2, 3, 3]));
  expect(y.shape).toEqual([2, 3, 1]);
  expectClose(y, network.activations(x).at(-1));
  expectNoLeak(() => network.activations(x));
  expectNoLeak(() => everything().dispose());
});

test('parameters and FLOPs are counted', () => {
  using network = make({ widths: [3, 2], layer: { kind: 'chebyshev', size: 1 } });
  expect(countParameters(network)).toBe(6 * 2);
  // A tanh for each input, two multiply-adds for each edge, and two for each node.
  expect(network.flops).toBe(3 + 6 * 4 + 2 * 4);
});

test('a grid update follows what each layer reads, and a compiled network sees it', () => {
  using network = make({ layer: { gridUniformity: 1 } });
  const compiled = compile(network.forward);
  const rows = tf.mul(normal(key(2), [60, 3]), 2);
  compiled(rows);
  expectNoLeak(() => network.updateGrid(rows));
  expectClose(compiled(rows), network.forward(rows));
  for (const [l, read] of network.activations(rows).slice(0, 2).entries()) {
    const knots = network.layers[l].parameters.grid.arraySync();
    expectClose(
      knots.map((row) => row[3]),
      tf.sub(tf.min(read, 0), 0.01),
    );
  }
});

test('extension keeps the function, the masks and the fixed edges', () => {
  using network = everything();
  using larger = network.extend([10, 3, null]);
  expect(larger.layers.map(({ description: d }) => d.intervals ?? d.repetitions ?? d.size)).toEqual([
    10, 3, 3,
  ]);
  const inside = tf.clipByValue(x, -1, 1);
  expectClose(larger.forward(inside), network.forward(inside), 1e-4);
});

test('a saved network is the same network, and gives the same bytes', () => {
  using network = everything();
  const bytes = saveKan(network);
  using loaded = loadKan(bytes);
  expectClose(loaded.forward(x), network.forward(x), 0);
  expect(loaded.description).toEqual(network.description);
  expect(countParameters(loaded)).toBe(countParameters(network));
  expect(saveKan(loaded)).toEqual(bytes);
  expectNoLeak(() => loadKan(bytes).dispose());
});

test('a file with any one field of its description changed loads and runs, or is refused, without a leak', () => {
  using network = everything();
  const { tensors, metadata } = decodeSafetensors(saveKan(network));
  const pathsOf = (value) =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([name, child]) => [
          [name],
          ...pathsOf(child).map((path) => [name, ...path]),
        ])
      : [];
  const values = fc.constantFrom(
    undefined,
    null,
    -1,
    0,
    2,
    1.5,
    1e12,
    'x',
    'constructor',
    true,
    [],
    {},
    [[]],
    [1e12],
  );
  const check = (path, value) => {
    const description = JSON.parse(metadata.network);
    path.slice(0, -1).reduce((part, name) => part[name], description)[path.at(-1)] = value;
    const bytes = encodeSafetensors({
      tensors,
      metadata: { ...metadata, network: JSON.stringify(description) },
    });
    expectNoLeak(() => {
      try {
        using loaded = loadKan(bytes);
        if (loaded.inputs === 3) loaded.forward(x).dispose();
      } catch (error) {
        if (!(error instanceof ThalwegError)) throw error;
      }
    });
  };
  fc.assert(fc.property(fc.constantFrom(...pathsOf(network.description)), values, check), {
    seed: 1,
    numRuns: 100,
  });
});

test('bad calls are refused by name, and leak nothing', () => {
  using network = make({ layer: { kind: 'wavelet' } });
  using layer = splineLayer({ key: key(0), inputs: 3, outputs: 2 });
  const file = (metadata) => encodeSafetensors({ tensors: {}, metadata });
  const cases = [
    [() => make({ widths: [3] }), /widths must be a list of 2 or more/],
    [() => make({ widths: [3, 0] }), /widths\[1\] must be/],
    [() => make({ widths: [3, { products: [1] }] }), /count of factors, 2 or more/],
    [() => make({ layer: [{}, { kind: 'fourier', intervals: 3 }] }), /no option "intervals"/],
    [() => make({ layer: { inputs: 3 } }), /no option "inputs"/],
    [() => make({ layer: [{}] }), /each of 2 layers/],
    [() => network.forward(tf.zeros([2, 4])), /kan: expected float32 of shape \[\.\.\., 3\], got .*\[2, 4\]/],
    [() => network.updateGrid(x), /no layer has a grid/],
    [() => network.extend(5), /wavelet layer, which has no size/],
    [() => kanFromLayers([network.layers[1], layer]), /layer 1 must have 2 inputs/],
    [() => loadKan(file({})), /describes no network/],
    [() => loadKan(file({ network: '{}', format: '2' })), /Upgrade/],
    [() => loadKan(file({ network: '{', format: '1' })), /not JSON/],
  ];
  for (const [call, message] of cases) {
    const before = tf.memory().numTensors;
    tf.tidy(() => {
      expect(call).toThrow(message);
    });
    expect(tf.memory().numTensors).toBe(before);
  }
});
