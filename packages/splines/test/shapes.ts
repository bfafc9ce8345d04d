import { createSpline, uniformBasis } from '../src/index.js';

const quadratic = uniformBasis({ degree: 2 });
const w = Math.SQRT1_2;

/** A quarter of the ring between the radii 1 and 2: |S(u, v)| = 1 + v. */
export const ring = createSpline({
  bases: [quadratic, uniformBasis({ degree: 1 })],
  coefficients: [1, 2].flatMap((r) => [
    [r, 0],
    [r, r],
    [0, r],
  ]),
  weights: [1, w, 1, 1, w, 1],
});

/** `count` points that spread evenly over the unit cube. */
export const scatter = (count, directions) =>
  Array.from({ length: count }, (_, i) =>
    [2, 3, 5].slice(0, directions).map((prime) => (i * Math.sqrt(prime)) % 1),
  );
