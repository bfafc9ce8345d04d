import * as tf from '@tensorflow/tfjs-core';
import type { Energy, Sampler } from '@thalweg/core';
import { doubleWell, gaussian } from '@thalweg/energy';
import * as samplers from '@thalweg/samplers';
import { foldIn, key, scan } from '@thalweg/tensor';
import { type Call, family, type Scale, type Setup } from '../component.js';
import { draws, rows, times } from '../inputs.js';
import { applied, inMode } from '../mechanisms.js';

type Build = (energy: Energy, scale: Scale) => Sampler;

function chains(build: Build, { scale, mode }: Setup): Call {
  const sampler = build(doubleWell(), scale);
  const { steps } = scale;
  const initial = rows(scale);
  if (mode === 'compiled')
    return () => samplers.sample(sampler, { key: key(0), initial, steps, warmup: 0 }).samples;
  // `sample` always compiles. Outside a trace, `scan` is a plain loop.
  const loop = (): tf.Tensor =>
    scan(
      (state, step) => ({ state: sampler.step(foldIn(key(0), step), state).state }),
      sampler.init(initial),
      {
        length: steps,
      },
    ).state.position;
  return inMode(applied(loop), mode);
}

const stepSize = 1e-3;

/** A diagonal metric that grows away from the origin. */
function metric(position: tf.Tensor): tf.Tensor {
  return tf.add(1, tf.square(position));
}

export default [
  ...family<Build>(
    {
      package: 'samplers',
      family: 'samplers',
      work: '`batch` chains take `steps` steps on a double well of `dim` dimensions',
      through: ['sample'],
      main: ['langevin', 'hmc'],
      linearIn: ['batch', 'steps'],
    },
    ['compiled', 'eager'],
    chains,
    {
      langevin: (energy) => samplers.langevin(energy, { stepSize }),
      underdampedLangevin: (energy) => samplers.underdampedLangevin(energy, { stepSize }),
      mala: (energy) => samplers.mala(energy, { stepSize }),
      randomWalk: (energy) => samplers.randomWalk(energy, { stepSize }),
      hmc: (energy) => samplers.hmc(energy, { stepSize, leapfrogSteps: 10 }),
      // At the others' step size every trajectory would run to the greatest depth.
      nuts: (energy) => samplers.nuts(energy, { stepSize: 0.1, maxDepth: 4 }),
      riemannianHmc: (energy) => samplers.riemannianHmc(energy, { stepSize, metric, leapfrogSteps: 2 }),
      gradientDescent: (energy) => samplers.gradientDescent(energy, { stepSize }),
      nesterov: (energy) => samplers.nesterov(energy, { stepSize }),
      independence: (energy, { dim }) =>
        samplers.independence(energy, gaussian({ mean: times(dim, () => 0) })),
      parallelTempering: (energy) => samplers.parallelTempering(energy, { temperatures: [1, 2, 4, 8] }),
      cycle: (energy) =>
        samplers.cycle({
          walk: samplers.randomWalk(energy, { stepSize }),
          mala: samplers.mala(energy, { stepSize }),
        }),
    },
  ),
  ...family<(trajectory: tf.Tensor) => unknown>(
    {
      package: 'samplers',
      family: 'chain diagnostics',
      work: 'of `batch`/16 chains of `steps` draws in `dim` dimensions',
    },
    ['plain'],
    (measure, { scale: { batch, dim, steps } }) => {
      const trajectory = draws([batch / 16, steps, dim]);
      return () => measure(trajectory);
    },
    {
      rHat: samplers.rHat,
      bulkEss: samplers.bulkEss,
      tailEss: samplers.tailEss,
      mcse: samplers.mcse,
      summarize: samplers.summarize,
    },
  ),
];
