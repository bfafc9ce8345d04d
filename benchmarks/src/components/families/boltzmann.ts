import type * as tf from '@tensorflow/tfjs-core';
import * as boltzmann from '@thalweg/boltzmann';
import { key } from '@thalweg/tensor';
import { sgd } from '@thalweg/train';
import type { Call, Scale } from '../component.js';
import { bits, LETTERS, matrix, times, words } from '../inputs.js';
import { type Applied, applied, bound, directFamily, tensorFamily } from '../mechanisms.js';

const SIZE = '4 × `dim` visible and `dim` hidden units';

const sizes = ({ dim }: Scale) => ({ key: key(0), visible: 4 * dim, hidden: dim });
const machine = (scale: Scale): boltzmann.Rbm => boltzmann.rbm(sizes(scale));
const data = ({ batch, dim }: Scale, batches = 1): tf.Tensor => bits([batches * batch, 4 * dim]);
const labels = ({ batch }: Scale): number[] => times(batch, (row) => row % 4);
const qubo = (scale: Scale): boltzmann.Qubo => boltzmann.quboFromRbm(machine(scale));
const scores = ({ batch, dim }: Scale): number[][] => matrix(batch, dim);
const schedule = ({ batch, steps }: Scale) => ({ key: key(1), chains: batch, steps });

const gibbs =
  (build: (scale: Scale) => boltzmann.Rbm) =>
  (scale: Scale): Applied =>
    applied(build(scale).generate, key(1), scale.batch, { steps: scale.steps });

const units = (build: (size: number) => boltzmann.Units) =>
  gibbs((scale) => boltzmann.rbm({ ...sizes(scale), visible: build(4 * scale.dim) }));

const epoch =
  (options: (scale: Scale) => Partial<boltzmann.RbmTrainerOptions>) =>
  (scale: Scale): Call => {
    const trainer = boltzmann.createRbmTrainer(machine(scale), {
      key: key(1),
      batchSize: scale.batch,
      ...options(scale),
    });
    return bound(trainer.fit, data(scale, scale.steps / 10), { epochs: 1 });
  };

const phases =
  (build: typeof boltzmann.beliefNetwork | typeof boltzmann.asymmetricNetwork) =>
  (scale: Scale): Call => {
    const network = build({ ...sizes(scale), hidden: [scale.dim, scale.dim], classes: 4 });
    const options = { key: key(1), labels: labels(scale), steps: scale.steps / 10, batchSize: scale.batch };
    const rows = data(scale);
    return async () => {
      await boltzmann.fitPhases([...network.greedyPhases(), network.fineTuningPhase()], rows, options);
      return network.labelProbabilities(rows);
    };
  };

const codec = boltzmann.createTextCodec({ alphabet: LETTERS, maxLength: 8 });

function textModel({ dim }: Scale): boltzmann.TextRbm {
  return boltzmann.textRbm({ key: key(0), codec, hidden: dim });
}

export default [
  ...tensorFamily(
    {
      package: 'boltzmann',
      family: 'Boltzmann machines',
      work: `\`batch\` chains take \`steps\` Gibbs steps, with ${SIZE}`,
      main: ['rbm'],
      linearIn: ['batch', 'steps'],
    },
    {
      rbm: gibbs(machine),
      kirchhoffMachine: gibbs((scale) => boltzmann.kirchhoffMachine(sizes(scale))),
      labeledRbm: gibbs((scale) => boltzmann.labeledRbm({ ...sizes(scale), classes: 4 })),
      bernoulliUnits: units(boltzmann.bernoulliUnits),
      gaussianUnits: units(boltzmann.gaussianUnits),
      truncatedExponentialUnits: units(boltzmann.truncatedExponentialUnits),
      softmaxUnits: units((size) => boltzmann.softmaxUnits(8, { groups: size / 8 })),
      mixedUnits: units((size) =>
        boltzmann.mixedUnits([boltzmann.bernoulliUnits(size / 2), boltzmann.gaussianUnits(size / 2)]),
      ),
    },
  ),
  ...directFamily(
    {
      package: 'boltzmann',
      family: 'training of Boltzmann machines',
      work: `\`steps\`/10 steps of \`batch\` rows, in each phase, with ${SIZE}`,
      through: ['createRbmTrainer', 'rbmObjective', 'fitPhases'],
      linearIn: ['batch', 'steps'],
    },
    'compiled',
    {
      dataChains: epoch(() => ({ sampler: boltzmann.dataChains() })),
      persistentChains: epoch(() => ({ sampler: boltzmann.persistentChains() })),
      randomVisibleChains: epoch(() => ({ sampler: boltzmann.randomVisibleChains() })),
      randomHiddenChains: epoch(() => ({ sampler: boltzmann.randomHiddenChains() })),
      temperedChains: epoch(() => ({ sampler: boltzmann.temperedChains() })),
      annealerSampler: epoch(() => ({
        sampler: boltzmann.annealerSampler(boltzmann.simulatedAnnealer({ sweeps: 10 })),
      })),
      centeredOptimizer: epoch(({ dim }) => ({
        optimizer: boltzmann.centeredOptimizer(sgd(), { visible: times(4 * dim, () => 0.5) }),
      })),
      fitRbm: (scale) =>
        bound(boltzmann.fitRbm, machine(scale), data(scale, scale.steps / 10), {
          key: key(1),
          epochs: 1,
          batchSize: scale.batch,
        }),
      bernoulliRbm: (scale) =>
        bound(
          boltzmann.bernoulliRbm({ components: scale.dim, batchSize: scale.batch, epochs: 1 }).fitTransform,
          data(scale, scale.steps / 10),
        ),
      fitTextRbm: (scale) =>
        bound(boltzmann.fitTextRbm, textModel(scale), words((scale.batch * scale.steps) / 10), {
          key: key(1),
          epochs: 1,
          batchSize: scale.batch,
        }),
      beliefNetwork: phases(boltzmann.beliefNetwork),
      asymmetricNetwork: phases(boltzmann.asymmetricNetwork),
      fitLogisticRegression: (scale) =>
        bound(boltzmann.fitLogisticRegression, data(scale), labels(scale), { steps: scale.steps / 10 }),
    },
  ),
  ...directFamily(
    {
      package: 'boltzmann',
      family: 'annealing',
      work: `\`batch\` chains and \`steps\` steps, with ${SIZE}`,
      through: ['anneal'],
    },
    'compiled',
    {
      simulatedAnnealer: (scale) =>
        bound(boltzmann.anneal, boltzmann.simulatedAnnealer({ sweeps: scale.steps }), qubo(scale), {
          key: key(1),
          reads: scale.batch,
        }),
      estimateLogZ: (scale) => bound(boltzmann.estimateLogZ, machine(scale), schedule(scale)),
      findLogZ: (scale) => bound(boltzmann.findLogZ, machine(scale), schedule(scale)),
      textRbm: (scale) => bound(textModel(scale).generate, key(1), scale.batch, { steps: scale.steps }),
    },
  ),
  ...directFamily(
    { package: 'boltzmann', family: 'measures of Boltzmann machines', work: `\`batch\` rows, with ${SIZE}` },
    'eager',
    {
      // It sums over the states of the smaller layer.
      exactLogZ: (scale) =>
        bound(
          boltzmann.exactLogZ,
          boltzmann.rbm({ ...sizes(scale), hidden: Math.floor(Math.log2(4 * scale.batch)) }),
        ),
      pseudoLogLikelihood: (scale) => bound(boltzmann.pseudoLogLikelihood, machine(scale), data(scale)),
      rbmCircuit: (scale) => bound(boltzmann.rbmCircuit(machine(scale)).forwardPower, data(scale)),
      textMeasures: (scale) => bound(boltzmann.textMeasures, textModel(scale), words(scale.batch)),
      createTextCodec: ({ batch }) => bound(codec.encode, words(batch)),
      textBatches: ({ batch }) =>
        bound(boltzmann.textBatches(codec, words(4 * batch), { key: key(0), batchSize: batch }), 0),
      quboFromRbm: (scale) => bound(boltzmann.quboFromRbm, machine(scale)),
      weightPlot: (scale) => bound(boltzmann.weightPlot, machine(scale)),
      biasPlot: (scale) => bound(boltzmann.biasPlot, machine(scale)),
      samplePlot: (scale) => bound(boltzmann.samplePlot, data(scale)),
      reconstructionPlot: (scale) => bound(boltzmann.reconstructionPlot, machine(scale), data(scale)),
    },
  ),
  ...directFamily(
    { package: 'boltzmann', family: 'QUBOs and scores', work: '5 × `dim` variables, or `batch` rows' },
    'plain',
    {
      createQubo: ({ dim }) => bound(boltzmann.createQubo, { matrix: matrix(5 * dim, 5 * dim) }),
      clampQubo: (scale) => bound(boltzmann.clampQubo, qubo(scale), { v0: 1 }),
      quboEnergy: (scale) =>
        bound(
          boltzmann.quboEnergy,
          qubo(scale),
          times(5 * scale.dim, (at) => at % 2),
        ),
      quboMatrix: (scale) => bound(boltzmann.quboMatrix, qubo(scale)),
      formatDimod: (scale) => bound(boltzmann.formatDimod, qubo(scale)),
      fitTextCodec: ({ batch }) => bound(boltzmann.fitTextCodec, words(batch)),
      rocAuc: (scale) => bound(boltzmann.rocAuc, matrix(scale.batch, 4), labels(scale)),
      scoreRange: (scale) => bound(boltzmann.scoreRange, scores(scale)),
      rescaleScores: (scale) =>
        bound(boltzmann.rescaleScores, scores(scale), boltzmann.scoreRange(scores(scale))),
    },
  ),
];
