import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { compile, grad, init, key, uniform } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { attribute, fixEdges, kan, kanDiagram, prune, removeParts, sparsityPenalty } from '../src/index.js';

await init();

const rowsOf = (shape) => tf.sub(tf.mul(uniform(key(1), shape), 2), 1);
const x = rowsOf([40, 3]);

/** A network whose edges are the lines slope × x + offset, by layer, input and output. */
function lines(widths, layers) {
  using network = kan({ key: key(0), widths, layer: { kind: 'chebyshev', size: 1 } });
  const edges = layers.flatMap((rows, layer) =>
    rows.flatMap((row, input) =>
      row.map(([slope, offset = 0], output) => ({
        layer,
        input,
        output,
        function: 'x',
        constants: [1, 0, slope, offset],
      })),
    ),
  );
  return fixEdges(network, edges);
}

/** y = x₁ (x₃ + 2) + 15, where the 15 comes through a node that is constant, and x₂ adds the 2. */
const product = () =>
  lines(
    [3, { sums: 1, products: [2] }, 1],
    [
      [
        [[0, 5], [1], [0]],
        [[0], [0], [0, 2]],
        [[0], [0], [1]],
      ],
      [[[3]], [[1]]],
    ],
  );

test('pruning drops constant edges, nodes and inputs, and keeps the function', async () => {
  using network = product();
  const before = tf.memory().numTensors;
  (await prune(network, x)).dispose();
  expect(tf.memory().numTensors).toBe(before);
  using pruned = await prune(network, x, { inputs: 0.01 });
  expect(pruned.columns).toEqual([0, 2]);
  expect(pruned.stages[0].nodes.description).toMatchObject({ sums: 0, products: [2] });
  expect(pruned.stages[0].symbolic.parameters.mask.arraySync()).toEqual([
    [1, 0],
    [0, 1],
  ]);
  expect(pruned.flops).toBeLessThan(network.flops);
  expectClose(
    pruned.forward(x),
    x.arraySync().map(([a, , c]) => a * (c + 2) + 15),
  );
  expectClose((await attribute(pruned, x)).inputs, [1, 0, 1], 1e-3);
});

test('thresholds of 0 prune nothing, and ones that leave nothing are refused', async () => {
  using network = product();
  using same = await prune(network, x, { edges: 0, nodes: 0 });
  expect(same.description).toEqual(network.description);
  expectClose(same.parameters, network.parameters, 0);
  await expect(prune(network, x, { edges: 5 })).rejects.toThrow(/layer 1 would have no edge left/);
});

test.each([{}, { kind: 'quantum', groups: 1 }, { kind: 'gram' }])(
  'removing a node or input of %j is masking its edges',
  (layer) => {
    using network = kan({ key: key(0), widths: [3, 3, 1], layer });
    using smaller = removeParts(network, { nodes: [{ layer: 0, node: 1 }], inputs: [0] });
    const edges = [0, 1, 2].map((output) => ({ layer: 0, input: 0, output }));
    using masked = removeParts(network, { edges: [...edges, { layer: 1, input: 1, output: 0 }] });
    expect([smaller.layers[0].inputs, smaller.layers[0].outputs]).toEqual([2, 2]);
    expectClose(smaller.forward(x), masked.forward(x));
    expect(() => removeParts(network, { inputs: [0, 1, 2] })).toThrow(/no inputs left/);
    expect(() => removeParts(network, { nodes: [{ layer: 1, node: 0 }] })).toThrow(/is an output/);
  },
);

test('attribution in chunks is that of all rows at once, with progress', async () => {
  using network = kan({ key: key(0), widths: [128, 128], layer: { kind: 'chebyshev', size: 1 } });
  const rows = tf.add(rowsOf([150, 128]), tf.reshape(tf.linspace(-1, 1, 150), [150, 1]));
  const done = [];
  const { edges } = await attribute(network, rows, {
    output: 0,
    onProgress: (progress) => done.push(progress.done),
  });
  expect(done).toEqual([128, 150]);
  using first = network.layers[0].select([...network.columns], [0]);
  const deviation = (values) => tf.sqrt(tf.mul(tf.moments(values, 0).variance, 150 / 149));
  expectClose(
    edges[0].map((row) => row[0]),
    tf.div(deviation(first.edges(rows)), tf.add(deviation(first.forward(rows)), 1e-4)),
  );
});

test('attribution stops on a signal, and refuses rows that cannot be scored', async () => {
  using network = product();
  await expect(attribute(network, x, { signal: AbortSignal.abort(new Error('stop')) })).rejects.toThrow(
    'stop',
  );
  await expect(attribute(network, tf.ones([1, 3]))).rejects.toThrow(/n at least 2/);
  await expect(attribute(network, tf.fill([2, 3], Number.NaN))).rejects.toThrow(/layer 0 are not finite/);
});

test('the penalty compiles, and has a finite gradient with masked edges and a constant input', () => {
  using whole = kan({
    key: key(0),
    widths: [3, 2, 1],
    layer: [{ kind: 'wavelet' }, { kind: 'fourier', size: 1 }],
  });
  using network = removeParts(whole, { edges: [{ layer: 0, input: 0, output: 1 }] });
  const rows = tf.mul(x, [1, 0, 1]);
  const penalty = () =>
    sparsityPenalty(network, rows, { metric: 'nodeAttribution', coefficients: 1, smoothness: 1 });
  const gradient = compile(() => grad(penalty)(network.parameters['layers.0.coefficients']))().dataSync();
  expect(gradient.every(Number.isFinite) && gradient.some((value) => value !== 0)).toBe(true);
  expectNoLeak(penalty);
});

test('a diagram draws the strongest live edges, and names stay text', async () => {
  using network = product();
  const { svg } = await kanDiagram(network, x, { inputNames: ['<a>', 'unused', 'c'], edgesPerLayer: 2 });
  expect(svg.match(/class="curve"/g)).toHaveLength(4);
  expect(svg.match(/class="product"/g)).toHaveLength(1);
  expect(svg).toContain('&lt;a&gt;');
  expect(svg).toContain('Weaker edges not drawn: 7');
  expect(svg).not.toMatch(/unused|NaN/);
  await expect(kanDiagram(network, x, { inputNames: ['a'] })).rejects.toThrow(/must have 3 names/);
});
