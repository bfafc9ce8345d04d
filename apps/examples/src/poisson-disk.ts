// Solves −Δu = f on the unit disk, with u = 0 on its rim, by isogeometric collocation: the disk is one NURBS patch
// G(a, b), and u is a spline in the same parameters. It is compared with the exact u = (1 − x² − y²) eˣ cos y on a new
// grid. The argument is a seed, for the collocation points.
import * as tf from '@tensorflow/tfjs-core';
import { learnableVariable } from '@thalweg/layers/variables';
import { createSpline, splineModule, uniformBasis } from '@thalweg/splines';
import { init, key } from '@thalweg/tensor';
import { levenbergMarquardt } from '@thalweg/train';

await init();
const [w, far] = [Math.SQRT1_2, Math.SQRT2];
const quadratic = uniformBasis({ degree: 2 });
// Each side of the square of parameters becomes an exact quarter of the circle.
const patch = createSpline({
  bases: [quadratic, quadratic],
  // biome-ignore format: three rows of three control points
  coefficients: [
    [-w, -w], [0, -far], [w, -w],
    [-far, 0], [0, 0], [far, 0],
    [-w, w], [0, far], [w, w],
  ],
  weights: [1, w, 1, w, 0.5, w, 1, w, 1],
});
const disk = learnableVariable({ name: 'G', states: ['a', 'b'], network: splineModule(patch) });

const quintic = uniformBasis({ degree: 5, intervals: 6 });
const solution = learnableVariable({
  name: 'u',
  states: ['a', 'b'],
  network: splineModule(createSpline({ bases: [quintic, quintic], coefficients: Array(11 ** 2).fill([0]) })),
  // So u is 0 on the rim, whatever the coefficients.
  transform: (spline, { a, b }) => tf.mul(spline, tf.mul(tf.mul(a, tf.sub(1, a)), tf.mul(b, tf.sub(1, b)))),
});

/** f = 4 eˣ ((1 + x) cos y − y sin y). */
function source([x, y]: tf.Tensor[]): tf.Tensor {
  return tf.mul(tf.mul(4, tf.exp(x)), tf.sub(tf.mul(tf.add(1, x), tf.cos(y)), tf.mul(y, tf.sin(y))));
}

const dot = (p: tf.Tensor, q: tf.Tensor): tf.Tensor => tf.sum(tf.mul(p, q), -1, true);
const cross = (p: tf.Tensor, q: tf.Tensor, r: tf.Tensor, s: tf.Tensor): tf.Tensor =>
  tf.sub(tf.mul(p, q), tf.mul(r, s));

const points = solution.drawPoints(key(Number(process.argv[2] ?? 0)), 1024);
const geometry = disk.evaluate(points, ['G', 'G_a', 'G_b', 'G_aa', 'G_ab', 'G_bb']);

/**
 * Δu = gⁱʲ (uᵢⱼ − ∇u · Gᵢⱼ), in the metric gᵢⱼ = Gᵢ · Gⱼ. The residual is weighted by det g, which is 0 at the four
 * corners of the patch, where gⁱʲ has no bound.
 */
function residual({ at, G, G_a, G_b, G_aa, G_ab, G_bb }: typeof geometry & { at: tf.Tensor }): tf.Tensor {
  const { u_a, u_b, u_aa, u_ab, u_bb } = solution.evaluate(at, ['u_a', 'u_b', 'u_aa', 'u_ab', 'u_bb']);
  const [aa, ab, bb] = [dot(G_a, G_a), dot(G_a, G_b), dot(G_b, G_b)];
  const det = cross(aa, bb, ab, ab);
  const slope = tf.div(
    tf.add(tf.mul(cross(bb, u_a, ab, u_b), G_a), tf.mul(cross(aa, u_b, ab, u_a), G_b)),
    det,
  );
  const term = (weight: tf.Tensor, second: tf.Tensor, bend: tf.Tensor): tf.Tensor =>
    tf.mul(weight, tf.sub(second, dot(slope, bend)));
  const laplacian = tf.addN([term(bb, u_aa, G_aa), term(tf.mul(-2, ab), u_ab, G_ab), term(aa, u_bb, G_bb)]);
  return tf.add(laplacian, tf.mul(det, source(tf.split(G, 2, -1))));
}
// The problem is linear, so it needs little damping and few steps.
const data = { at: points, ...geometry };
await levenbergMarquardt(residual, { parameters: solution.parameters, data, steps: 5, damping: 1e-9 });

const grid = tf.stack(tf.meshgrid(tf.linspace(0, 1, 101), tf.linspace(0, 1, 101)), -1);
const places = disk.forward(grid);
const [x, y] = tf.split(places, 2, -1);
const exact = tf.mul(tf.sub(1, dot(places, places)), tf.mul(tf.exp(x), tf.cos(y)));
console.log(
  `Largest error: ${tf
    .max(tf.abs(tf.sub(solution.forward(grid), exact)))
    .dataSync()[0]
    .toExponential(1)}`,
);
