import * as tf from '@tensorflow/tfjs-core';
import { draw, expectClose, expectNoLeak } from '@thalweg/contracts';
import { cosineInterpolant } from '@thalweg/generative';
import { grad, init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { toBonds, toPositions } from '../src/proteins/bonds.js';
import { denoiser } from '../src/proteins/denoisers.js';
import {
  backboneArchitectures,
  backboneBatch,
  backboneDiffusion,
  backboneLoss,
  backbonePlot,
  backbonesFromPositions,
  bondAngles,
  bondLengths,
  dihedrals,
  idealBackbone,
  ramachandranAngles,
  rmsd,
  superpose,
  violationRates,
} from '../src/proteins/index.js';
import { idealChain, mirrored, moved, positionsOf, radians } from './protein-support.js';

await init();

const helix = idealChain(6);
const strand = idealChain(6, [-120, 130, 170]);
const near = (values, digits = 4) => values.map((value) => expect.closeTo(value, digits));
const turn = ([x, y, z]) => [0.6 * y - 0.8 * z, 0.8 * y + 0.6 * z, x];

describe('measures', () => {
  test('give back the internal coordinates that a chain was built from', () => {
    const third = (measure, chain) => measure(positionsOf(chain)).values.arraySync()[0][2];
    expect(third(bondLengths, strand)).toEqual(near(idealBackbone.bondLengths));
    expect(third(bondAngles, strand)).toEqual(near(idealBackbone.bondAngles));
    expect(third(dihedrals, strand)).toEqual(near([-120, 130, 170].map(radians)));
    expect(third(dihedrals, mirrored(strand))).toEqual(near([120, -130, -170].map(radians)));
    expect(ramachandranAngles([helix]).phi).toEqual(near([-57, -57, -57, -57], 3));
  });

  test('leave out what ends, gaps and padding lack', () => {
    const broken = { ...helix, positions: helix.positions.slice().fill(Number.NaN, 21, 36) };
    const { positions, mask, residueMask } = backboneBatch([broken], { residues: 7 });
    const counted = (measure) =>
      measure(positions, mask)
        .mask.arraySync()[0]
        .map((row) => row.join(''))
        .join(' ');
    expect(counted(dihedrals)).toBe('011 100 000 011 111 100 000');
    expect(counted(bondLengths)).toBe('1111 1100 0000 1111 1111 1110 0000');
    expect(residueMask.arraySync()).toEqual([[1, 0, 0, 1, 1, 1, 0]]);
    expect(backbonesFromPositions(positions, mask)[0].positions).toEqual(broken.positions.map(Math.fround));
    expect(
      backbonePlot({ title: '', scenes: [{ label: '', backbones: [broken] }] }).svg.match(/L/g).length,
    ).toBeGreaterThan(2);
  });

  test('violations count the bonds, angles and residues at fault', () => {
    expect(violationRates(positionsOf(helix))).toEqual({ bonds: 0, angles: 0, clashes: 0 });
    const collapsed = moved(helix, (atom, i) => (i === 21 ? [1.458, 0, 1] : atom));
    expect(violationRates(positionsOf(collapsed))).toMatchObject({ bonds: 2 / 23, clashes: 2 / 6 });
    expect(violationRates(tf.fill([1, 3, 4, 3], Number.NaN))).toEqual({ bonds: 1, angles: 1, clashes: 1 });
  });
});

describe('superposition', () => {
  test.each([
    ['any turn', turn],
    ['a half turn', ([x, y, z]) => [-x, -y, z]],
  ])('undoes %s and a shift', (_, move) => {
    const other = positionsOf(moved(helix, (atom) => move(atom).map((x) => x + 30)));
    expectClose(superpose(other, positionsOf(helix)), positionsOf(helix), 1e-4);
  });

  test('never reflects, even where the best turn is not unique', () => {
    // The mirror image of a regular tetrahedron of radius √3 is at best 2 away.
    const corners = tf.tensor([1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1], [1, 1, 4, 3]);
    expect(rmsd(corners, tf.neg(corners)).arraySync()).toEqual(near([2]));
    expect(rmsd(corners, tf.mul(corners, 2)).arraySync()).toEqual(near([Math.sqrt(3)]));
  });

  test('fits on the atoms of the mask', () => {
    const bent = moved(helix, (atom, i) => (i < 16 ? turn(atom) : [Number.NaN, 0, 0]));
    const x = tf.tensor([...bent.positions], [1, 6, 4, 3]);
    expect(rmsd(x, positionsOf(helix), tf.tensor([[1, 1, 1, 1, 0, 0]])).arraySync()).toEqual(near([0]));
  });
});

describe('backboneLoss', () => {
  const weights = { bond: 1, angle: 2, spacing: 0.5, planarity: 1, clash: 0.3, dihedral: 1, rmsd: 0.7 };

  test('weighs its terms, which have closed forms', () => {
    const size = { weight: 3, loss: (_, { mask }) => tf.sum(mask, [1, 2]) };
    const loss = backboneLoss({ bond: 2, planarity: 1, dihedral: 1, rmsd: 0, size });
    const { total, terms } = loss(tf.mul(1.1, positionsOf(strand)), { target: positionsOf(helix) });
    const bond = (0.01 * (6 * (1.458 ** 2 + 1.525 ** 2 + 1.231 ** 2) + 5 * 1.329 ** 2)) / 23;
    const planarity = Math.sin(radians(10)) ** 2;
    const dihedral = 1 - [63, 177, 10].reduce((sum, error) => sum + Math.cos(radians(error)), 0) / 3;
    expect([...Object.values(terms), total].map((x) => x.dataSync()[0])).toEqual(
      near([bond, planarity, dihedral, 24, 2 * bond + planarity + dihedral + 72]),
    );
  });

  test('has the gradient of finite differences, and none on padding', () => {
    const { positions: target, mask } = backboneBatch([helix], { residues: 8 });
    const f = (x) => tf.sum(backboneLoss(weights)(x, { target, mask }).total);
    const x = tf.add(tf.mul(0.6, target), tf.mul(0.2, draw(1, target.shape)));
    const [gradient, direction] = [grad(f)(x), draw(2, x.shape)];
    const at = (step) => f(tf.add(x, tf.mul(step, direction))).arraySync();
    expect(tf.sum(tf.mul(gradient, direction)).arraySync()).toBeCloseTo((at(1e-3) - at(-1e-3)) / 2e-3, 2);
    expect(tf.sum(tf.abs(tf.slice(gradient, [0, 6]))).arraySync()).toBe(0);
    expectNoLeak(() => backboneLoss(weights)(x, { target, mask }));
  });

  test.each([
    ['there is no term bonds', () => backboneLoss({ bonds: 1 })],
    ['rmsd: the target must be [1, 6, 4, 3]', () => backboneLoss({ rmsd: 1 })(positionsOf(helix))],
    ['dihedrals: expected positions', () => dihedrals(tf.zeros([6, 4, 3]))],
    ['the mask must be [1, 6] or [1, 6, 4]', () => bondAngles(positionsOf(helix), tf.ones([6]))],
    ['at most 1024 residues', () => backboneDiffusion({ key: key(0), residues: 2000 })],
  ])('refuses with "%s"', (message, call) => expect(call).toThrow(message));
});

test('bonds lead back to the chain, about its centre', () => {
  const [x, mask] = [positionsOf(helix), tf.ones([1, 6])];
  expectClose(toPositions(toBonds(x, mask), mask), tf.sub(x, tf.mean(x, [1, 2], true)), 1e-5);
});

test.each(backboneArchitectures)(
  'the %s network turns with a chain, ignores padding, and is handed',
  (name) => {
    using network = denoiser(key(0), name, { features: 8, blocks: 1 }, cosineInterpolant());
    const [x, mask] = [draw(1, [1, 8, 4, 3]), tf.tensor([[1, 1, 1, 1, 1, 1, 0, 0]])];
    const run = (bonds, present) => network.forward(bonds, { time: tf.tensor1d([0.5]), mask: present });
    const mapped = (vectors, move) => tf.tensor(vectors.arraySync().flat(2).flatMap(move), x.shape);
    const [y, mirror] = [run(x, mask), ([a, b, c]) => [a, b, -c]];
    expectClose(run(mapped(x, turn), mask), mapped(y, turn), 1e-3);
    expect(
      tf.max(tf.abs(tf.sub(run(mapped(x, mirror), mask), mapped(y, mirror)))).arraySync(),
    ).toBeGreaterThan(0.1);
    const head = (all) => tf.slice(all, [0, 0], [1, 6]);
    expectClose(run(head(x), head(mask)), head(y), 1e-4);
  },
);
