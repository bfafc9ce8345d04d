import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { compile, init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { batchGraphs, graphLayer, multiDomainKan, poolNodes } from '../src/index.js';

await init();

describe('a multi-domain block', () => {
  const domains = [
    { range: [0, 4], count: 3 },
    { range: [-1, 1], count: 2 },
  ];
  const make = (options) => multiDomainKan({ key: key(0), widths: [2, 1], domains, ...options });
  const small = () => make({ widths: [1, 1], domains: [domains[1]], layer: { kind: 'fourier', size: 1 } });
  test.each(layerContract(small, { input: [4, 1], output: [4, 1] }))('%s', (_, check) => check());

  test('has cosine windows that sum to 1, even beyond its ranges', () => {
    using block = make();
    const bump = (distance) => (1 + Math.cos((Math.PI * distance) / 1.9)) ** 2;
    const near = bump(0.5) / (bump(0.5) + bump(1.5));
    expectClose(
      block.weights(
        tf.tensor([
          [2, -1],
          [1, 0],
          [0.5, 1],
          [99, -99],
        ]),
      ),
      [
        [0, 0, 1, 0, 0, 0],
        [0.25, 0.25, 0.25, 0.25, 0, 0],
        [0, near, 0, 1 - near, 0, 0],
        [0, 0, 0, 0, 1, 0],
      ],
    );
  });

  test("blends its networks, whatever a row's batch mates are", () => {
    using block = make();
    const [left, right] = [
      block.networks[1].forward(tf.tensor([[1 / 1.9, 0]])),
      block.networks[3].forward(tf.tensor([[-1 / 1.9, 0]])),
    ];
    const expected = tf.mul(tf.add(left, right), 0.5);
    expectClose(block.forward(tf.tensor([[1, 1]])), expected);
    expectClose(
      block
        .forward(
          tf.tensor([
            [1, 1],
            [50, -7],
          ]),
        )
        .arraySync()[0],
      expected,
    );
  });

  test('updates the grids of the domains that have rows', () => {
    using block = make();
    const grids = () => block.networks.map(({ layers }) => String(layers[0].parameters.grid.dataSync()));
    const before = grids();
    const rows = tf.tensor([
      [3, 1],
      [3.5, 1],
      [4, 1],
    ]);
    expectNoLeak(() => block.updateGrid(rows));
    expect(grids().map((grid, j) => grid !== before[j])).toEqual([false, false, false, true, false, true]);
  });

  test('refuses domains that do not fit', () => {
    expect(() => make({ widths: [3, 1] })).toThrow(/each of 3 inputs, got 2/);
    expect(() => make({ domains: [domains[0], { range: [0, 1], count: 1e9 }] })).toThrow(/at most 1024/);
  });
});

describe('a graph layer', () => {
  const star = {
    nodes: [
      [0.1, 0.5],
      [-0.4, 0.2],
      [0.9, -0.7],
    ],
    links: [
      [1, 0],
      [2, 0],
      [0, 1],
    ],
  };
  const alone = { nodes: [[0.3, 0.3]], links: [] };
  const make = (options) => graphLayer({ key: key(0), inputs: 2, outputs: 1, ...options });
  const nodes = { input: [star.nodes.length, 2], output: [star.nodes.length, 1] };
  const small = () => make({ layer: { kind: 'fourier', size: 1 } });
  test.each(layerContract(small, { ...nodes, context: () => batchGraphs([star]) }))('%s', (_, check) =>
    check(),
  );

  test.each([
    ['sum', 1],
    ['mean', 2],
  ])('adds the %s of the messages that a node receives', (aggregation, count) => {
    using layer = make({ aggregation });
    const batch = batchGraphs([star]);
    const [own, sent] = [layer.own, layer.message].map((part) => part.forward(batch.features).dataSync());
    expectClose(layer.forward(batch.features, batch), [
      own[0] + (sent[1] + sent[2]) / count,
      own[1] + sent[0],
      own[2],
    ]);
    expectNoLeak(() => layer.forward(batch.features, batch));
  });

  test("pools to what depends on neither the order of nodes nor a graph's batch mates", () => {
    using layer = make();
    const pooled = compile((batch) => poolNodes(layer.forward(batch.features, batch), batch));
    const reversed = {
      nodes: star.nodes.toReversed(),
      links: star.links.map((link) => link.map((node) => 2 - node)),
    };
    const apart = [alone, star, star].map((graph) => pooled(batchGraphs([graph])));
    expectClose(pooled(batchGraphs([alone, star, reversed])), apart);
  });

  test('refuses bad graphs by name', () => {
    using layer = make();
    expect(() => batchGraphs([star, { ...alone, links: [[0, 1]] }])).toThrow(
      /graphs\[1\].links\[0\] must be a position/,
    );
    expect(() => batchGraphs([star, { ...alone, nodes: [[1]] }])).toThrow(/graphs\[1\].nodes\[0\]/);
    expect(() => layer.forward(tf.ones([2, 2]), batchGraphs([star]))).toThrow(/3 nodes/);
  });
});
