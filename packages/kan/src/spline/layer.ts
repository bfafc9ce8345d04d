import * as tf from '@tensorflow/tfjs-core';
import { type NamedTensors, ThalwegError } from '@thalweg/core';
import { activation } from '@thalweg/layers';
import { scoped } from '@thalweg/tensor';
import { splineCurves, splineSum } from '@thalweg/tensor/internal';
import { requireWidth } from '../check.js';
import { defineKanLayer, type TensorLayout, type Variables } from '../define-layer.js';
import type { KanLayer } from '../layer.js';
import { describeSpline, type PartialSplineDescription, type SplineDescription } from './description.js';
import { adaptedCurves, type Curves, dividedCurves } from './grid.js';

/**
 * φᵢₒ(x) = baseWeightᵢₒ b(x) + splineScaleᵢₒ Σⱼ coefficientsᵢⱼₒ Bᵢⱼ(x), where Bᵢⱼ are the B-splines on row i of `grid`.
 * `coefficients` is `[inputs, G + k, outputs]`, `grid` is `[inputs, G + 2k + 1]`, and the rest are `[inputs, outputs]`.
 */
export interface SplineLayer extends KanLayer<SplineDescription> {
  select(inputs: readonly number[], outputs: readonly number[]): SplineLayer;
  /** As `[inputs, outputs, G + k]`, without `splineScale`. */
  coefficients(): tf.Tensor;
  /** Takes `[..., inputs]`, and passes over values that are not finite. Frozen coefficients are refitted too. */
  updateGrid(x: tf.Tensor): void;
  /** The curves are the same everywhere if `intervals` is a multiple of the present number, and else the nearest. */
  extend(intervals: number): SplineLayer;
}

function layoutOf({ intervals, degree, standaloneScale }: SplineDescription): Record<string, TensorLayout> {
  const perEdge: TensorLayout = { shape: ['inputs', 'outputs'] };
  return {
    grid: { shape: ['inputs', intervals + 2 * degree + 1], fixed: true },
    coefficients: { shape: ['inputs', intervals + degree, 'outputs'] },
    baseWeight: perEdge,
    ...(standaloneScale && { splineScale: perEdge }),
  };
}

/** Each input has its activation and de Boor's triangle; each edge a multiply-add for every live term and the base. */
function flopsOf({ inputs, outputs, degree, standaloneScale }: SplineDescription): number {
  const perInput = 1 + 3 * degree * (degree + 1);
  return inputs * (perInput + outputs * (2 * (degree + 2) + Number(standaloneScale)));
}

function requireAscending(caller: string, grid: tf.Tensor): void {
  for (const [input, knots] of (grid.arraySync() as number[][]).entries()) {
    const j = knots.findIndex((knot, i) => !Number.isFinite(knot) || knot < knots[i - 1]);
    if (j < 0) continue;
    const after = j > 0 ? ` after ${knots[j - 1]}` : '';
    throw new ThalwegError(
      `${caller}: the knots in grid must be finite and ascending, but input ${input} has ${knots[j]}${after}.`,
    );
  }
}

/** The spline layer that has this description, and starts from these tensors. They stay the caller's. */
export function restoreSplineLayer(given: PartialSplineDescription, tensors: NamedTensors): SplineLayer {
  const caller = 'splineLayer';
  const description = describeSpline(caller, given);
  const { inputs, degree, baseActivation } = description;
  const base = activation(baseActivation);
  const curves = (x: tf.Tensor, { grid, coefficients, splineScale, baseWeight }: Variables): tf.Tensor =>
    tf.add(
      tf.mul(tf.expandDims(base(x), 2), baseWeight),
      splineCurves(x, { degree, knots: grid, coefficients, scale: splineScale }),
    );
  const forward = (x: tf.Tensor, variables: Variables): tf.Tensor => {
    const { grid, coefficients, splineScale, baseWeight, mask } = variables;
    const scale = splineScale ? tf.mul(splineScale, mask) : mask;
    return tf.add(
      tf.matMul(base(x), tf.mul(baseWeight, mask)),
      splineSum(x, { degree, knots: grid, coefficients, scale }),
    );
  };
  const [layout, flops] = [layoutOf(description), flopsOf(description)];
  const layer = defineKanLayer<SplineDescription>(
    { caller, description, layout, flops, curves, forward, restore: restoreSplineLayer },
    tensors,
  );
  const { grid, coefficients } = layer.parameters;
  try {
    requireAscending(caller, grid);
  } catch (error) {
    layer.dispose();
    throw error;
  }

  const own: Curves = { grid, coefficients };
  return Object.assign(layer, {
    coefficients: (): tf.Tensor => tf.transpose(coefficients, [0, 2, 1]),
    updateGrid(x: tf.Tensor): void {
      requireWidth(`${caller}.updateGrid`, x, inputs);
      tf.tidy(() => {
        const next = adaptedCurves(own, description, tf.reshape(x, [x.size / inputs, inputs]));
        grid.assign(next.grid);
        coefficients.assign(next.coefficients);
      });
    },
    extend(intervals: number): SplineLayer {
      const next = describeSpline(`${caller}.extend`, { ...description, intervals });
      return scoped(() => restoreSplineLayer(next, { ...layer.parameters, ...dividedCurves(own, next) }));
    },
  }) as SplineLayer;
}
