// Derivatives, held to finite differences.
import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { flatten, grad, hessianVectorProduct, scoped } from '@thalweg/tensor';
import { draw, expectClose } from './checks.js';

type Vector = readonly number[];

const STEP = 1e-3;

export const vectorOf = (tree: unknown): Vector => flatten(tree).leaves.flatMap((x) => [...x.dataSync()]);

const dot = (a: Vector, b: Vector): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

const lengthOf = (a: Vector): number => Math.sqrt(dot(a, a));

/** The central difference of `at` about 0. */
function slopeOf(at: (offset: number) => Vector): Vector {
  const [ahead, behind] = [at(STEP), at(-STEP)];
  return ahead.map((value, i) => (value - behind[i]) / (2 * STEP));
}

/** A step in one direction may cross a kink. A wrong derivative is wrong in every direction. */
function expectInSomeDirection(compare: (seed: number) => { error: number; allowed: number }): void {
  const misses: string[] = [];
  for (const seed of [100, 200, 300]) {
    const { error, allowed } = scoped(() => compare(seed));
    if (error <= allowed) return;
    misses.push(`${error} > ${allowed}`);
  }
  assert.fail(`The derivative is too far from its finite difference: ${misses.join(', ')}.`);
}

/** Holds `gradient`, that of Σ terms() with respect to `variables`, to finite differences. */
function expectSlope(terms: () => tf.Tensor, variables: readonly tf.Variable[], gradient: Vector): void {
  const starts = variables.map(tf.clone);
  expectInSomeDirection((seed) => {
    const directions = variables.map(({ shape }, i) => draw(seed + i, shape));
    const slopes = slopeOf((offset) => {
      for (const [i, variable] of variables.entries()) {
        variable.assign(tf.add(starts[i], tf.mul(directions[i], offset)));
      }
      return vectorOf(terms());
    });
    const slope = slopes.reduce((sum, value) => sum + value, 0);
    const rounding = 2e-4 * Math.sqrt(slopes.length);
    return {
      error: Math.abs(dot(gradient, vectorOf(directions)) - slope),
      allowed: 0.005 * lengthOf(gradient) + rounding,
    };
  });
  for (const [i, variable] of variables.entries()) variable.assign(starts[i]);
}

/** Checks the gradient for each variable by itself, or in `groups` sets if there are more. */
export function expectSlopes(terms: () => tf.Tensor, variables: tf.Variable[], groups: number): void {
  const { grads } = tf.variableGrads(() => tf.sum<tf.Scalar>(terms()), variables);
  for (let group = 0; group < Math.min(groups, variables.length); group++) {
    const members = variables.filter((_, i) => i % groups === group);
    // tfjs leaves out a variable that the terms do not depend on.
    expectSlope(
      terms,
      members,
      vectorOf(members.map((member) => grads[member.name] ?? tf.zerosLike(member))),
    );
  }
}

export function expectCurvature(terms: (x: tf.Tensor) => tf.Tensor, x: tf.Tensor): void {
  expectInSomeDirection((seed) => {
    const direction = draw(seed, x.shape);
    const gradientAt = (offset: number): Vector =>
      vectorOf(grad(terms)(tf.add(x, tf.mul(direction, offset))));
    const expected = slopeOf(gradientAt);
    const product = vectorOf(hessianVectorProduct(terms)(x, direction));
    return {
      error: lengthOf(product.map((value, i) => value - expected[i])),
      allowed: 0.01 * lengthOf(expected) + 2e-3 * lengthOf(gradientAt(0)),
    };
  });
}

export function expectSymmetry(terms: (x: tf.Tensor) => tf.Tensor, x: tf.Tensor): void {
  const [u, v] = [draw(100, x.shape), draw(200, x.shape)];
  const [hu, hv] = [u, v].map((direction) => vectorOf(hessianVectorProduct(terms)(x, direction)));
  expectClose(dot(hu, vectorOf(v)) / lengthOf(hu), dot(hv, vectorOf(u)) / lengthOf(hu), 1e-3);
}
