import * as tf from '@tensorflow/tfjs-core';
import * as splines from '@thalweg/splines';
import type { Scale } from '../component.js';
import { matrix } from '../inputs.js';
import { bothPasses, bound, directFamily, tensorFamily, withGradient } from '../mechanisms.js';

const WORK = 'a bicubic surface of `dim` × 8 intervals, at `batch` points';

function bases({ dim }: Scale): splines.SplineBasis[] {
  return [dim, 8].map((intervals) => splines.uniformBasis({ intervals }));
}

function surface(scale: Scale): splines.Spline {
  return splines.createSpline({ bases: bases(scale), coefficients: matrix((scale.dim + 3) * 11, 3) });
}

function points({ batch }: Scale): number[][] {
  return matrix(batch, 2).map((row) => row.map((draw) => Math.abs(10 * draw) % 1));
}

const patches = (scale: Scale): splines.GismoFile => ({ patches: [{ spline: surface(scale) }] });

export default [
  ...directFamily({ package: 'splines', family: 'splines', work: WORK }, 'plain', {
    evaluateSpline: (scale) => bound(splines.evaluateSpline, surface(scale), points(scale)),
    basisValues(scale) {
      const [[basis], at] = [bases(scale), points(scale)];
      return () => at.map(([x]) => splines.basisValues(basis, x));
    },
    fitSpline: (scale) =>
      bound(splines.fitSpline, points(scale), matrix(scale.batch, 3), {
        bases: bases(scale),
        smoothing: 0.01,
      }),
    createSpline: (scale) => bound(splines.createSpline, surface(scale)),
    insertKnots: (scale) => bound(splines.insertKnots, surface(scale), [[0.3], [0.7]]),
    refineUniformly: (scale) => bound(splines.refineUniformly, surface(scale)),
    reduceContinuity: (scale) => bound(splines.reduceContinuity, surface(scale)),
    grevillePoints: (scale) => bound(splines.grevillePoints, bases(scale)),
    transformCoefficients: (scale) =>
      bound(splines.transformCoefficients, surface(scale), (point) => point.map((x) => 2 * x)),
    formatGismo: (scale) => bound(splines.formatGismo, patches(scale)),
    parseGismo: (scale) => bound(splines.parseGismo, splines.formatGismo(patches(scale))),
    formatSplineJson: (scale) => bound(splines.formatSplineJson, surface(scale)),
    parseSplineJson: (scale) => bound(splines.parseSplineJson, splines.formatSplineJson(surface(scale))),
  }),
  ...tensorFamily(
    { package: 'splines', family: 'splines of tensors', work: `${WORK}, with the gradient` },
    {
      splineModule: (scale) => bothPasses(splines.splineModule(surface(scale)), tf.tensor(points(scale))),
      applySpline(scale) {
        const { bases: each, coefficients: values } = surface(scale);
        return withGradient(
          ([coefficients, at]: tf.Tensor[]) => splines.applySpline({ bases: each, coefficients }, at),
          [tf.tensor(values as number[][]), tf.tensor(points(scale))],
        );
      },
    },
  ),
];
