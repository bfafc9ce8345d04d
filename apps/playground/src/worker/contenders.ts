// The samplers that are compared, each with a step that moves a chain by about `length`.
import type { Energy, Sampler } from '@thalweg/core';
import { hmc, langevin, mala, nuts, parallelTempering, randomWalk } from '@thalweg/samplers';

const TEMPERATURES = [1, 2.5, 6, 15];

export const contenders = {
  randomWalk: (energy, length) => randomWalk(energy, { stepSize: 1.5 * length }),
  langevin: (energy, length) => langevin(energy, { stepSize: length ** 2 / 2 }),
  mala: (energy, length) => mala(energy, { stepSize: length ** 2 / 2 }),
  hmc: (energy, length) => hmc(energy, { stepSize: length, leapfrogSteps: 10, jitter: 0.3 }),
  nuts: (energy, length) => nuts(energy, { stepSize: length, maxDepth: 5 }),
  parallelTempering: (energy, length) =>
    parallelTempering(energy, {
      temperatures: TEMPERATURES,
      sampler: (level) => hmc(level, { stepSize: length, leapfrogSteps: 5, jitter: 0.3 }),
    }),
} satisfies Record<string, (energy: Energy, length: number) => Sampler>;

export type ContenderName = keyof typeof contenders;
