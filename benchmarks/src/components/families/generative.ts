import * as tf from '@tensorflow/tfjs-core';
import type { GenerativeModel, Module } from '@thalweg/core';
import * as generative from '@thalweg/generative';
import { mlp } from '@thalweg/layers';
import { key } from '@thalweg/tensor';
import type { Call, Scale } from '../component.js';
import { HIDDEN, images, rows } from '../inputs.js';
import {
  type Applied,
  applied,
  bothPasses,
  bound,
  directFamily,
  modelStep,
  tensorFamily,
} from '../mechanisms.js';
import { passes } from '../modules.js';

const dense = (inputs: number, outputs: number): Module =>
  mlp({ key: key(inputs), inputs, hidden: HIDDEN, outputs });
const timed = ({ dim }: Scale) => ({
  network: generative.timeMlp({ key: key(0), features: dim, hidden: HIDDEN }),
  shape: [dim],
});
const timeless = ({ dim }: Scale, outputs = dim) => ({ network: dense(dim, outputs), shape: [dim] });
const time = ({ batch }: Scale): tf.Tensor => tf.linspace(0.1, 0.9, batch);

const MODELS: Readonly<Record<string, (scale: Scale) => GenerativeModel>> = {
  flowMatching: (scale) => generative.flowMatching(timed(scale)),
  diffusion: (scale) => generative.diffusion(timed(scale)),
  ddpm: (scale) => generative.ddpm({ ...timed(scale), timesteps: scale.steps }),
  follmer: (scale) =>
    generative.follmer({ ...timed(scale), start: () => tf.zeros([scale.batch, scale.dim]) }),
  equilibriumMatching: (scale) => generative.equilibriumMatching(timeless(scale)),
  energyMatching: (scale) =>
    generative.energyMatching({ ...timeless(scale, 1), contrast: { steps: scale.steps } }),
  couplingFlow: ({ dim }) => generative.couplingFlow({ key: key(0), shape: dim }),
  vae: ({ dim }) =>
    generative.vae({ encoder: dense(dim, dim), decoder: dense(dim / 2, dim), latent: dim / 2 }),
  gan: ({ dim }) =>
    generative.gan({ generator: dense(dim / 2, dim), discriminator: dense(dim, 1), latent: dim / 2 }),
};

/** A row for each model. */
function ofModels(
  suffix: string,
  row: (model: GenerativeModel, scale: Scale) => Applied,
): Record<string, (scale: Scale) => Applied> {
  return Object.fromEntries(
    Object.entries(MODELS).map(([name, build]) => [
      name + suffix,
      (scale: Scale) => row(build(scale), scale),
    ]),
  );
}

const sampling =
  (build: (options: { steps: number }) => generative.FlowSampler) =>
  (scale: Scale): Applied =>
    applied(
      generative.diffusion({ ...timed(scale), sampler: build({ steps: scale.steps }) }).generate,
      key(1),
      scale.batch,
    );

const path =
  (build: () => generative.Interpolant) =>
  (scale: Scale): Applied =>
    applied(build().interpolate, time(scale), { source: rows(scale), data: rows(scale, 2) });

const pairing =
  (build: () => generative.Pairing) =>
  (scale: Scale): Applied =>
    applied(build(), key(0), rows(scale), rows(scale, 2));

const distance =
  (measure: (x: tf.Tensor, y: tf.Tensor) => number) =>
  (scale: Scale): Call =>
    bound(measure, rows(scale), rows(scale, 2));

export default [
  ...tensorFamily(
    {
      package: 'generative',
      family: 'generative models',
      work: 'the loss and its gradient for `batch` rows of `dim` values, with networks of 128-128',
      main: ['flowMatching'],
    },
    {
      ...ofModels('', (model, scale) => modelStep(model, rows(scale))),
      timeMlp: (scale) => bothPasses(timed(scale).network, rows(scale), { time: time(scale) }),
      patchDiscriminator: passes(
        ({ dim }) => generative.patchDiscriminator({ key: key(0), inputs: dim, channels: [dim, dim] }),
        images,
      ),
    },
  ),
  ...tensorFamily(
    {
      package: 'generative',
      family: 'generation',
      work: "`batch` draws of `dim` values, by the model's own sampler",
    },
    ofModels('.generate', (model, { batch }) => applied(model.generate, key(1), batch)),
  ),
  ...tensorFamily(
    {
      package: 'generative',
      family: 'flow samplers',
      work: '`batch` points of `dim` values take `steps` steps, with a network of 128-128',
      linearIn: ['batch', 'steps'],
    },
    {
      odeSampler: sampling(generative.odeSampler),
      sdeSampler: sampling(generative.sdeSampler),
      ddim: sampling(generative.ddim),
      dpmSolver: sampling(generative.dpmSolver),
      transportDensity(scale) {
        const { forward } = dense(scale.dim, scale.dim);
        const options = { x: rows(scale), t0: 0, t1: 1, steps: scale.steps, probes: 1, key: key(1) };
        return applied(generative.transportDensity, (_, x) => forward(x), options);
      },
    },
  ),
  ...tensorFamily(
    {
      package: 'generative',
      family: 'interpolants and pairings',
      work: '`batch` pairs of `dim` values',
      linearIn: [],
    },
    {
      linearInterpolant: path(generative.linearInterpolant),
      quadraticInterpolant: path(generative.quadraticInterpolant),
      cosineInterpolant: path(generative.cosineInterpolant),
      variancePreservingInterpolant: path(generative.variancePreservingInterpolant),
      defineInterpolant: path(() =>
        generative.defineInterpolant({ alpha: (t) => t, sigma: (t) => tf.sub(1, t) }),
      ),
      optimalTransportPairing: pairing(generative.optimalTransportPairing),
      sinkhornPairing: pairing(generative.sinkhornPairing),
    },
  ),
  ...directFamily(
    {
      package: 'generative',
      family: 'metrics',
      work: 'two sets of `batch` rows of `dim` values',
      linearIn: [],
    },
    'eager',
    {
      frechetDistance: distance(generative.frechetDistance),
      maximumMeanDiscrepancy: distance(generative.maximumMeanDiscrepancy),
      slicedWasserstein: distance((x, y) => generative.slicedWasserstein(x, y, { key: key(0) })),
      inceptionScore: (scale) =>
        bound(generative.inceptionScore, rows(scale), { classifier: dense(scale.dim, 10) }),
    },
  ),
];
