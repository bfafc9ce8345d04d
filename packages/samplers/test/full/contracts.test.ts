import { samplerContract } from '@thalweg/contracts';
import { init } from '@thalweg/tensor';
import { describe, test } from 'vitest';
import {
  cycle,
  hmc,
  independence,
  langevin,
  mala,
  nuts,
  parallelTempering,
  randomWalk,
  riemannianHmc,
  underdampedLangevin,
} from '../../src/index.js';
import { growingMetric, wideNormal } from '../support/targets.js';

await init({ threads: 1 });

describe.each([
  ['langevin', (energy) => langevin(energy, { stepSize: 0.02 })],
  ['langevin on a schedule', (energy) => langevin(energy, { stepSize: (step) => 0.02 + 0.5 ** (step + 1) })],
  ['mala', (energy) => mala(energy, { stepSize: 0.8 })],
  ['independence', (energy, event) => independence(energy, wideNormal(event, 2))],
  [
    'cycle',
    (energy, event) => cycle({ jump: independence(energy, wideNormal(event, 2)), walk: mala(energy) }),
  ],
  ['underdampedLangevin', (energy) => underdampedLangevin(energy)],
  ['randomWalk', (energy) => randomWalk(energy)],
  ['hmc', (energy) => hmc(energy, { stepSize: 0.5, leapfrogSteps: 3, adaptMass: 'dense' })],
  ['nuts', (energy) => nuts(energy, { stepSize: 0.7, maxDepth: 2 })],
  [
    'riemannianHmc',
    (energy) => riemannianHmc(energy, { metric: growingMetric, stepSize: 0.4, leapfrogSteps: 1, sweeps: 3 }),
  ],
  ['parallelTempering', (energy) => parallelTempering(energy, { temperatures: [1, 3] })],
])('%s', (_, make) => {
  test.each(samplerContract(make))('%s', (_, check) => check());
});
