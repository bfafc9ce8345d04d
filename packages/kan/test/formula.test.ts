import * as tf from '@tensorflow/tfjs-core';
import { functionData } from '@thalweg/data';
import { init, key } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import {
  fixEdges,
  kan,
  kanFormula,
  loadKan,
  saveKan,
  searchFormula,
  suggestFunctions,
  symbolicNames,
} from '../src/index.js';
import { print } from '../src/symbolic/expression/print.js';
import { simplify } from '../src/symbolic/expression/simplify.js';
import { call, power, term } from '../src/symbolic/expression/tree.js';
import { evaluate } from '../src/symbolic/fitting/program.js';
import { normalize } from '../src/symbolic/fitting/rewrite.js';
import { sampleOf } from '../src/symbolic/fitting/sample.js';

await init();

const rowsOf = (f, ranges, rows = 60) => functionData(f, { ranges, rows, testRows: 0 }).train;
const edge = (layer, input, output, name, constants) => ({ layer, input, output, function: name, constants });
const square = [
  [-1, 1],
  [-1, 1],
];

function fixedKan(widths, edges) {
  using network = kan({ key: key(0), widths });
  return fixEdges(network, edges);
}

test('rough constants become exact, and the formula owes nothing to earlier calls or to a file', async () => {
  const { inputs, targets } = rowsOf((x, y) => Math.exp(Math.sin(Math.PI * x) + y * y), square);
  using network = fixedKan(
    [2, 1, 1],
    [
      edge(0, 0, 0, 'sin', [3.1, 6.3, 0.5, 0.1]),
      edge(0, 1, 0, 'x^2', [2, 0.1, 0.12, 0]),
      edge(1, 0, 0, 'exp', [2, 0, 0.8, 0.05]),
    ],
  );
  const extract = (from) => kanFormula(from, inputs, { y: targets, names: ['x', 'y'] });
  const tensors = tf.memory().numTensors;
  const formula = await extract(network);
  expect(tf.memory().numTensors).toBe(tensors);
  expect(formula.javascript).toBe('Math.exp(Math.sin(Math.PI * x) + y ** 2)');
  expect(formula.latex).toBe('\\exp\\left(\\sin\\left(\\pi \\, x\\right) + y^{2}\\right)');
  expect(formula.rmse).toBeLessThan(1e-14);
  network.forward(tf.fill([3, 2], 40));
  using loaded = loadKan(saveKan(network));
  for (const from of [network, loaded]) expect((await extract(from)).text).toBe(formula.text);
});

test('a multiplication node is a product', async () => {
  using network = fixedKan(
    [2, { products: [2] }],
    [edge(0, 0, 0, 'x', [3, 0, 1, 0]), edge(0, 1, 1, 'cos'), edge(0, 0, 1, 'zero'), edge(0, 1, 0, 'zero')],
  );
  expect((await kanFormula(network, rowsOf(() => 0, square).inputs)).text).toBe('3 * x1 * cos(x2)');
});

test.each([
  ['log', [1, 1.1, 1, 0]],
  ['sin', [7, 1, -2, 3]],
  ['1/x^2', [-1, 1.5, 1, 0]],
  ['gaussian', [3, 1, 2, 0]],
])('a curve that is %s gets that suggestion, which fixEdges takes', async (name, constants) => {
  using network = fixedKan([1, 1], [edge(0, 0, 0, name, constants)]);
  const x = tf.reshape(tf.linspace(-1, 1, 30), [30, 1]);
  const functions = symbolicNames.filter((other) => other !== 'cos');
  const [[best]] = await suggestFunctions(network, x, {
    functions,
    edges: [{ layer: 0, input: 0, output: 0 }],
  });
  expect(best.edge.function).toBe(name);
  using refixed = fixEdges(network, [best.edge]);
  expect(tf.max(tf.abs(tf.sub(refixed.forward(x), network.forward(x)))).arraySync()).toBeLessThan(1e-4);
});

test('simplifying, normalising and writing as JavaScript keep the values of seeded formulas', () => {
  let state = 1;
  const choose = (list) => {
    state = (state * 48271) % 2147483647;
    return list[state % list.length];
  };
  const some = (make, counts) => Array.from({ length: choose(counts) }, make);
  const factor = (depth) =>
    depth > 0 && choose([true, false])
      ? call(
          choose(['group', 'group', 'exp', 'sin', 'cos', 'log', 'tanh', 'abs']),
          sum(depth - 1),
          choose([1, 1, 2, -1, 0.5]),
        )
      : power(choose([0, 1]), choose([1, 1, 2, -1, 3]));
  const sum = (depth) =>
    some(
      () => term(choose([1, -1, 0.5, -2.7, 1 / Math.PI, 2]), ...some(() => factor(depth), [0, 1, 1, 2])),
      [1, 2, 3],
    );
  const columns = [Float64Array.of(0.7, 1.1, 1.3), Float64Array.of(-0.9, 0.6, -1.2)];
  const sample = sampleOf(columns, new Float64Array(3));
  let checked = 0;
  for (let trial = 0; trial < 400; trial++) {
    const formula = sum(2);
    const values = evaluate(formula, sample);
    if (!values.every((value) => Math.abs(value) < 1e3)) continue;
    checked++;
    const code = [formula, simplify(formula), normalize(formula, sample)].map((form) =>
      print(form, ['a', 'b'], 'javascript'),
    );
    for (const written of code) {
      const f = new Function('a', 'b', `return ${written};`);
      for (const [row, value] of values.entries())
        expect(f(columns[0][row], columns[1][row]), code.join('\n')).toBeCloseTo(value, 6);
    }
  }
  expect(checked).toBeGreaterThan(150);
});

test.each(['a b', 'class', 'Math', 'row', '1st', '"]; throw 1; //', '</script>\u2028`\\', '__proto__ ', ''])(
  'the name %j stays text',
  (name) => {
    const formula = [term(-1, power(0, 2), power(1), power(2))];
    const code = print(
      formula,
      [name, { name: 'θ', label: name }, { name: 'gap', fallback: -2 }],
      'javascript',
    );
    expect(new Function('row', 'θ', 'gap', `'use strict'; return ${code};`)({ [name]: 3 }, name, null)).toBe(
      18,
    );
    expect(code).not.toMatch(/[<\n\u2028]/);
  },
);

test('LaTeX escapes what it would obey', () => {
  expect(print([term(1, power(0), power(1, -1))], ['50% \\input{$_}', 'omega_0'], 'latex')).toBe(
    '\\frac{\\text{50\\% \\textbackslash{}input\\{\\$\\_\\}}}{\\omega_{0}}',
  );
});

test('a search finds a law in any units, and leaves out an input that plays no part', async () => {
  const ranges = [
    [1e22, 1e24],
    [-1, 1],
    [1e6, 1e8],
  ];
  const { inputs, targets } = rowsOf((m, _, r) => (6.674e-11 * m) / r ** 2, ranges, 30);
  const formula = await searchFormula(inputs, targets, { names: ['m', 'idle', 'r'], effort: 0.01 });
  expect([formula.text, formula.columns]).toEqual(['6.674e-11 * m / r^2', [0, 2]]);
  expect(formula.evaluate([1e30, 5, 1e10]) / 0.6674).toBeCloseTo(1, 10);
});

test('a constant target is a constant, and an abort stops a search', async () => {
  expect((await searchFormula([1, 2, 3], [2.5, 2.5, 2.5], { effort: 0.01 })).javascript).toBe('5 / 2');
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort(new Error('enough')) };
  await expect(searchFormula([1, 2, 3], [1, 5, 2], options)).rejects.toThrow('enough');
});

test.each([
  [[1, Number.NaN], [1, 2], {}, /each row of x must be a finite number, but row 1 is \[NaN\]/],
  [[1, 2], [1, 2, 3], {}, /y must have a row for each of the 2 of x, got 3/],
  [square, [1, 2], { names: ['a', 'a'] }, /a different name for each of the 2 inputs/],
  [[Array(21).fill(0), Array(21).fill(1)], [1, 2], {}, /up to 20 inputs, got 21/],
  [[1, 2], [1, 2], { effort: 0 }, /effort/],
  [[1, 2], [1e-200, 0], {}, /from 1e-100 to 1e100/],
])('searchFormula refuses case %#', (x, y, options, message) =>
  expect(searchFormula(x, y, options)).rejects.toThrow(message),
);

test('kanFormula refuses a wrong width, and a network that is too large to read', async () => {
  using small = kan({ key: key(0), widths: [3, 1] });
  await expect(kanFormula(small, square)).rejects.toThrow(/kanFormula: expected float32 of shape \[..., 3\]/);
  using large = kan({ key: key(0), widths: [2, 8, 8, 1] });
  await expect(kanFormula(large, square)).rejects.toThrow(/up to 100 edges, got 200/);
});
