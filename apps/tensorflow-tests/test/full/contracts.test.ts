import * as tf from '@tensorflow/tfjs-core';
import { rbm, rbmObjective } from '@thalweg/boltzmann';
import {
  energyContract,
  generativeModelContract,
  layerContract,
  objectiveContract,
  optimizerContract,
  samplerContract,
  scheduleContract,
} from '@thalweg/contracts';
import { contrastiveDivergence, doubleWell, mlpEnergy, slicedScoreMatching } from '@thalweg/energy';
import { couplingFlow, vae } from '@thalweg/generative';
import { quantumLayer, splineLayer } from '@thalweg/kan';
import { linear, mlp } from '@thalweg/layers';
import { conv } from '@thalweg/layers/convolution';
import { hmc, langevin, mala } from '@thalweg/samplers';
import { cosineRamp } from '@thalweg/schedulers';
import { init, key } from '@thalweg/tensor';
import { adam, chain, clipByNorm, sgd } from '@thalweg/train';
import { afterEach, describe, expect, test } from 'vitest';

await init({ backend: 'tensorflow', threads: 1 });
afterEach(() => expect(tf.getBackend()).toBe('tensorflow'));

const sized = (inputs, outputs) => ({ key: key(inputs), inputs, outputs });
const net = (inputs, outputs) => mlp({ ...sized(inputs, outputs), hidden: [4] });
const energy = () => mlpEnergy({ key: key(0), inputs: 3, hidden: [8] });
const rows = { input: [4, 3], output: [4, 2] };
const images = { input: [2, 4, 4, 3], output: [2, 2, 2, 2] };

function objective(makeModel, makeObjective) {
  const make = () => {
    const model = makeModel();
    return { objective: makeObjective(model), parameters: model.parameters, dispose: model.dispose };
  };
  return objectiveContract(make, [4, 3]);
}

const persistent = (model) =>
  contrastiveDivergence(model, { sampler: langevin(model), steps: 3, persistent: true });
const flow = () => couplingFlow({ key: key(0), shape: 3, layers: 2, bins: 4, network: linear });

describe.each([
  ['the energy doubleWell', energyContract(doubleWell, [3])],
  ['the energy mlpEnergy', energyContract(energy, [3])],
  ['the schedule cosineRamp', scheduleContract(cosineRamp({ from: 1, to: 0.1, steps: 10 }))],
  ['the sampler mala', samplerContract((target) => mala(target, { stepSize: 0.8 }))],
  ['the sampler hmc', samplerContract((target) => hmc(target, { stepSize: 0.7, leapfrogSteps: 2 }))],
  ['the layer mlp', layerContract(() => net(3, 2), rows)],
  ['the layer conv', layerContract(() => conv({ ...sized(3, 2), stride: 2, padding: 1 }), images)],
  ['the layer splineLayer', layerContract(() => splineLayer({ ...sized(3, 2), intervals: 2 }), rows)],
  ['the layer quantumLayer', layerContract(() => quantumLayer({ ...sized(3, 2), repetitions: 1 }), rows)],
  ['the objective contrastiveDivergence', objective(energy, persistent)],
  ['the objective slicedScoreMatching', objective(energy, slicedScoreMatching)],
  ['the objective rbmObjective', objective(() => rbm({ key: key(0), visible: 3, hidden: 2 }), rbmObjective)],
  ['the optimiser adam', optimizerContract(adam({ learningRate: (step) => 0.1 * 0.99 ** step }))],
  ['the optimiser sgd', optimizerContract(chain(clipByNorm(1), sgd({ learningRate: 0.1 })))],
  [
    'the model vae',
    generativeModelContract(() => vae({ encoder: net(3, 4), decoder: net(2, 3), latent: 2 }), [3]),
  ],
  ['the model couplingFlow', generativeModelContract(flow, [3])],
])('%s', (_, contract) => {
  test.each(contract)('%s', (_, check) => check());
});
