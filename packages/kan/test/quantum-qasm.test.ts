import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { init } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { exportOpenQasm } from '../src/quantum/index.js';
import { CUSTOM, EVERY_WEIGHT, scrambled } from './support/quantum.js';

await init();

// The text is run as rotations of a Bloch vector, which shares nothing with the layer's amplitudes.
const [X, Y, Z, PI] = [[1, 0, 0], [0, 1, 0], [0, 0, 1], Math.PI];
const TURNS = {
  rx: [X],
  ry: [Y],
  rz: [Z],
  x: [X, PI],
  y: [Y, PI],
  z: [Z, PI],
  s: [Z, PI / 2],
  sdg: [Z, -PI / 2],
  id: [Z, 0],
  h: [[Math.SQRT1_2, 0, Math.SQRT1_2], PI],
};

function turn(v, axis, angle) {
  const along = axis.reduce((sum, a, i) => sum + a * v[i], 0) * (1 - Math.cos(angle));
  const cross = (i) => axis[(i + 1) % 3] * v[(i + 2) % 3] - axis[(i + 2) % 3] * v[(i + 1) % 3];
  return v.map((value, i) => value * Math.cos(angle) + cross(i) * Math.sin(angle) + axis[i] * along);
}

function evaluate(expression, values) {
  const scope = { arccos: Math.acos, sqrt: Math.sqrt, silu: (x) => x / (1 + Math.exp(-x)), ...values };
  return new Function(...Object.keys(scope), `return ${expression}`)(...Object.values(scope));
}

function run(program, x) {
  const inputs = program.includes('input float[64] x_in;') ? { x_in: x } : {};
  let bloch = Z;
  for (const [, gate, argument] of program.matchAll(/^(\w+)(?:\((.+)\))? q\[0\];$/gm)) {
    const [axis, angle = evaluate(argument, inputs)] = TURNS[gate];
    bloch = turn(bloch, axis, angle);
  }
  return evaluate(program.match(/value = (.+)/)[1], {
    x_in: x,
    p0: (1 + bloch[2]) / 2,
    p1: (1 - bloch[2]) / 2,
  });
}

test.each([
  { circuit: 'pz' },
  { circuit: 'rpz', measurement: 'exact', groups: 2 },
  { circuit: 'px', baseActivation: null },
  { circuit: 'real' },
  { circuit: CUSTOM, ...EVERY_WEIGHT },
])('running the program gives the edge, for %j', (options) => {
  using layer = scrambled({ repetitions: 2, ...options });
  const x = -0.375;
  const [edges] = layer.edges(tf.fill([1, 3], x)).arraySync();
  for (const form of [{}, { x }, { x, version: 2 }]) {
    const values = [0, 1, 2].map((input) =>
      [0, 1].map((output) => run(exportOpenQasm(layer, { input, output, ...form }), x)),
    );
    expectClose(values, edges);
  }
});

test('writes each version in its own syntax', () => {
  using layer = scrambled({ circuit: 'px', repetitions: 1, baseActivation: null });
  layer.parameters.angles.assign(tf.fill([3, 2, 2], 0.25));
  const code = (options) =>
    exportOpenQasm(layer, { input: 2, output: 1, ...options })
      .replace(/\/\/.*\n/g, '')
      .replaceAll('\n', ' ');
  expect(code({})).toBe(
    'OPENQASM 3.0; include "stdgates.inc"; input float[64] x_in; qubit[1] q; bit[1] c; h q[0]; rz(0.25) q[0]; rx(arccos(x_in)) q[0]; rz(0.25) q[0]; c[0] = measure q[0]; ',
  );
  expect(code({ x: 5, version: 2 })).toBe(
    'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; creg c[1]; h q[0]; rz(0.25) q[0]; rx(0.0) q[0]; rz(0.25) q[0]; measure q[0] -> c[0]; ',
  );
  expectNoLeak(() => code({}));
});

test('refuses what it cannot write', () => {
  using layer = scrambled({});
  expect(() => exportOpenQasm(layer, { input: 3, output: 0 })).toThrow('input must be below 3');
  expect(() => exportOpenQasm(layer, { input: 0, output: 0, version: 2 })).toThrow(
    'Give x, or use version 3',
  );
  expect(() => exportOpenQasm({ description: { kind: 'spline' } }, {})).toThrow('got a spline layer');
  layer.parameters.angles.assign(tf.fill([3, 2, 8], Number.NaN));
  expect(() => exportOpenQasm(layer, { input: 0, output: 0 })).toThrow("the edge's angles must be a finite");
});
