import type * as tf from '@tensorflow/tfjs-core';
import type { Energy, Objective } from '@thalweg/core';
import * as energy from '@thalweg/energy';
import { residualMlp } from '@thalweg/layers';
import { langevin, mala } from '@thalweg/samplers';
import { key } from '@thalweg/tensor';
import type { Scale } from '../component.js';
import { HIDDEN, images, matrix, positiveMatrix, rows, SIDE, times } from '../inputs.js';
import { type Applied, directFamily, objectiveStep, tensorFamily, withGradient } from '../mechanisms.js';

const slope =
  (build: (scale: Scale) => Energy, points: (scale: Scale) => tf.Tensor = rows) =>
  (scale: Scale): Applied =>
    withGradient(build(scale), points(scale));

const network = ({ dim }: Scale) => energy.mlpEnergy({ key: key(0), inputs: dim, hidden: HIDDEN });
const standard = ({ dim }: Scale) => energy.gaussian({ mean: times(dim, () => 0) });

const loss =
  (build: (learned: Energy, scale: Scale) => Objective) =>
  (scale: Scale): Applied => {
    const learned = network(scale);
    return objectiveStep(learned, build(learned, scale), rows(scale));
  };

const contrast = (persistent: boolean) =>
  loss((learned) =>
    energy.contrastiveDivergence(learned, {
      sampler: langevin(learned, { stepSize: 0.01 }),
      steps: 10,
      persistent,
    }),
  );

export default [
  ...tensorFamily(
    {
      package: 'energy',
      family: 'energies',
      work: 'the energy and its gradient at `batch` points of `dim` dimensions',
    },
    {
      doubleWell: slope(() => energy.doubleWell()),
      harmonic: slope(() => energy.harmonic()),
      rosenbrock: slope(() => energy.rosenbrock()),
      rastrigin: slope(() => energy.rastrigin()),
      ackley: slope(() => energy.ackley()),
      funnel: slope(() => energy.funnel()),
      gaussian: slope(({ dim }) =>
        energy.gaussian({ mean: matrix(1, dim)[0], covariance: positiveMatrix(dim) }),
      ),
      gaussianMixture: slope(({ dim }) =>
        energy.gaussianMixture({ components: matrix(8, dim).map((mean) => ({ mean })) }),
      ),
      sumEnergies: slope(() => energy.sumEnergies(energy.doubleWell(), energy.harmonic())),
      tempered: slope(() => energy.tempered(energy.doubleWell(), { temperature: 2 })),
      mlpEnergy: slope(network),
      residualEnergy: slope(({ dim }) => energy.residualEnergy({ key: key(0), inputs: dim })),
      neuralEnergy: slope(({ dim }) =>
        energy.neuralEnergy(residualMlp({ key: key(0), inputs: dim, outputs: 1 })),
      ),
      convEnergy: slope(({ dim }) => energy.convEnergy({ key: key(0), shape: [SIDE, SIDE, dim] }), images),
      noiseConditional: slope((scale) =>
        energy.noiseConditional(network({ ...scale, dim: scale.dim + 1 })).at(0.5),
      ),
    },
  ),
  ...tensorFamily(
    {
      package: 'energy',
      family: 'objectives',
      work: 'the loss and its gradient for a `dim`-128-128-1 SiLU network and `batch` rows',
      main: ['contrastiveDivergence'],
    },
    {
      contrastiveDivergence: contrast(false),
      'contrastiveDivergence.persistent': contrast(true),
      denoisingScoreMatching: loss((learned) => energy.denoisingScoreMatching(learned, { noiseScale: 0.01 })),
      exactScoreMatching: loss((learned) => energy.exactScoreMatching(learned)),
      slicedScoreMatching: loss((learned) => energy.slicedScoreMatching(learned, { projections: 5 })),
      noiseContrastiveEstimation: loss((learned, scale) =>
        energy.noiseContrastiveEstimation(learned, { noise: standard(scale) }),
      ),
    },
  ),
  ...directFamily(
    { package: 'energy', family: 'log Z', work: '`batch` chains anneal to a double well in `steps` steps' },
    'compiled',
    {
      annealedImportanceSampling(scale) {
        const target = energy.doubleWell();
        const sampler = (bridge: Energy) => mala(bridge, { stepSize: 0.01 });
        const options = {
          key: key(0),
          base: standard(scale),
          sampler,
          chains: scale.batch,
          steps: scale.steps,
        };
        return () => energy.annealedImportanceSampling(target, options);
      },
    },
  ),
];
