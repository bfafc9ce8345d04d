// The spline kernels are the gradients of one form, Σ factor · B(x) · coefficients · scale · cotangent, which is
// linear in all but x. Put dy in place of the array that a kernel leaves out, and the form is ⟨dy, result⟩. So the
// rule of every kernel is the same: that form's gradients.
import * as tf from '@tensorflow/tfjs-core';
import { SPLINE_KERNELS, type SplineAttrs } from '@thalweg/engine/internal';
import type { Cotangents } from '../tape.js';
import { type Rule, type Rules, rule, runKernel } from './rule.js';

const NAMES = ['x', 'knots', 'coefficients', 'scale', 'cotangent', 'factor'] as const;

type Form = Record<(typeof NAMES)[number], tf.Tensor>;

function gradientsOf(form: Form, attrs: SplineAttrs): Cotangents {
  const { x, knots, coefficients, scale, cotangent, factor } = form;
  const byInput = (order: number): tf.Tensor =>
    runKernel(SPLINE_KERNELS.byInput, { x, knots, coefficients, scale, cotangent }, { ...attrs, order });
  const weights = { x, knots, cotangent, factor, ...(scale && { coefficients, scale }) };
  return {
    x: () => (factor ? tf.mul(byInput(attrs.order + 1), factor) : byInput(attrs.order + 1)),
    coefficients: () => runKernel(SPLINE_KERNELS.byCoefficient, weights, attrs),
    scale: () => runKernel(SPLINE_KERNELS.byScale, weights, attrs),
    cotangent: () => runKernel(SPLINE_KERNELS.forward, { x, knots, coefficients, scale, factor }, attrs),
    factor: () => byInput(attrs.order),
  };
}

function leavingOut(missing: keyof Form): Rule {
  return rule<SplineAttrs>([...NAMES], (dy, saved, attrs) => {
    const form = Object.fromEntries(NAMES.map((name, i) => [name, name === missing ? dy : saved[i]]));
    // A kernel may be given the array that it leaves out, but does not depend on it.
    return { ...gradientsOf(form as Form, attrs), [missing]: () => tf.zerosLike(dy) };
  });
}

export const SPLINE_RULES: Rules = {
  [SPLINE_KERNELS.forward]: leavingOut('cotangent'),
  [SPLINE_KERNELS.byInput]: leavingOut('factor'),
  [SPLINE_KERNELS.byCoefficient]: leavingOut('coefficients'),
  [SPLINE_KERNELS.byScale]: leavingOut('scale'),
};
