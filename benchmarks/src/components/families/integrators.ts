import * as tf from '@tensorflow/tfjs-core';
import { doubleWell } from '@thalweg/energy';
import * as integrators from '@thalweg/integrators';
import { grad, key, scan } from '@thalweg/tensor';
import { family, type Scale } from '../component.js';
import { rows } from '../inputs.js';
import { type Applied, applied, tensorFamily } from '../mechanisms.js';

const STEP_SIZE = 1e-3;
const well = doubleWell();
const drift = (_: tf.Tensor, y: tf.Tensor): tf.Tensor => tf.neg(grad(well)(y));
const diffusion = (): tf.Tensor => tf.scalar(Math.SQRT2);
const { euler, midpoint, heun, rk4, rk38, adaptiveHeun, bosh3, dopri5, tsit5, dopri8 } = integrators;
const { eulerMaruyama, backwardEulerMaruyama, stochasticHeun } = integrators;

function orbit<Point extends integrators.PhasePoint>(
  integrator: integrators.SymplecticIntegrator<Point>,
  scale: Scale,
): Applied {
  const run = (position: tf.Tensor, momentum: tf.Tensor): tf.Tensor =>
    scan((point) => ({ state: integrator.step(point, STEP_SIZE) }), integrator.init(position, momentum), {
      length: scale.steps,
    }).state.position;
  return applied(run, rows(scale), rows(scale, 2));
}

export default [
  ...family<integrators.ButcherTableau>(
    {
      package: 'integrators',
      family: 'ODE solvers',
      work: '`batch` points flow down a double well, in `steps` steps or adaptively over the same time',
      through: ['solveOde'],
      main: ['rk4'],
      linearIn: ['batch', 'steps'],
    },
    ['compiled'],
    (solver, { scale }) => {
      const steps = solver.errorWeights ? undefined : scale.steps;
      const options = { y0: rows(scale), t0: 0, t1: scale.steps * STEP_SIZE, solver, steps };
      return () => integrators.solveOde(drift, options).y;
    },
    { euler, midpoint, heun, rk4, rk38, adaptiveHeun, bosh3, dopri5, tsit5, dopri8 },
  ),
  ...family<integrators.SdeSolver>(
    {
      package: 'integrators',
      family: 'SDE solvers',
      work: '`batch` points diffuse in a double well for `steps` steps',
      through: ['solveSde'],
      linearIn: ['batch', 'steps'],
    },
    ['compiled'],
    (solver, { scale }) => {
      const { steps } = scale;
      const options = { key: key(0), y0: rows(scale), t0: 0, t1: steps * STEP_SIZE, solver, steps };
      return () => integrators.solveSde({ drift, diffusion }, options).y;
    },
    { eulerMaruyama, backwardEulerMaruyama, stochasticHeun },
  ),
  ...tensorFamily(
    {
      package: 'integrators',
      family: 'symplectic integrators',
      work: '`batch` points orbit a double well for `steps` steps',
      linearIn: ['batch', 'steps'],
    },
    {
      leapfrog: (scale) => orbit(integrators.leapfrog(well), scale),
      generalizedLeapfrog: (scale) =>
        orbit(
          integrators.generalizedLeapfrog((x, p) => tf.add(well(x), tf.mul(0.5, tf.sum(tf.square(p), -1)))),
          scale,
        ),
    },
  ),
];
