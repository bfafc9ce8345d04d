import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, owner, ThalwegError } from '@thalweg/core';
import { kan } from '@thalweg/kan';
import { type ActivationName, mlp, residualMlp } from '@thalweg/layers';
import { scoped } from '@thalweg/tensor';

export interface NetworkSettings {
  readonly hiddenDims: readonly number[];
  readonly activation: ActivationName;
  readonly spectralNorm: boolean;
}

export interface Network {
  /** Refuses settings that it cannot be built with. */
  check?(settings: NetworkSettings): void;
  /** Maps `[n, inputs]` to `[n, 1]`. It should start at or near 0, where the model is the mixture. */
  build(key: Key, inputs: number, settings: NetworkSettings): Module;
}

/** The mixture has the broad shape already, so a network starts at the scale of finer detail. */
const INPUT_GAIN = 4;
/** Layers that cannot stretch would otherwise leave f nearly flat. */
const SPECTRAL_GAINS = { input: 16, output: 4 };

/** Scales the `first` layer up and zeroes the `last`. Normalised weights have no scale, so there the gains stand outside. */
function prepared(network: Module, first: string, last: string, spectralNorm: boolean): Module {
  const { parameters } = network;
  if (spectralNorm) {
    const forward = (x: tf.Tensor): tf.Tensor =>
      tf.tidy(() => tf.mul(SPECTRAL_GAINS.output, network.forward(tf.mul(SPECTRAL_GAINS.input, x))));
    return owner({ parameters, forward }, () => network.dispose());
  }
  for (const [layer, factor] of Object.entries({ [first]: INPUT_GAIN, [last]: 0 })) {
    for (const variable of [parameters[`${layer}.weight`], parameters[`${layer}.bias`]])
      scoped(() => variable.assign(tf.mul(variable, factor)));
  }
  return network;
}

const NETWORKS = {
  mlp: {
    build(key, inputs, { hiddenDims: hidden, activation, spectralNorm }) {
      const network = mlp({ key, inputs, hidden, outputs: 1, activation, spectralNorm });
      return prepared(network, 'layers.0', `layers.${hidden.length}`, spectralNorm);
    },
  },
  residual: {
    check({ hiddenDims }) {
      if (hiddenDims.every((width) => width === hiddenDims[0])) return;
      throw new ThalwegError(
        'A residual network has a block for each entry of model.hiddenDims, and all must be of one width, ' +
          `such as [64, 64], got [${hiddenDims.join(', ')}].`,
      );
    },
    build(key, inputs, { hiddenDims, activation, spectralNorm }) {
      const shape = { inputs, features: hiddenDims[0], blocks: hiddenDims.length, outputs: 1 };
      return prepared(
        residualMlp({ key, ...shape, activation, spectralNorm }),
        'input',
        'output',
        spectralNorm,
      );
    },
  },
  kan: {
    check({ spectralNorm }) {
      if (!spectralNorm) return;
      throw new ThalwegError(
        'A kan network has no weight matrices to normalise. Leave model.spectralNorm out.',
      );
    },
    build(key, inputs, { hiddenDims, activation }) {
      const shared = { baseActivation: activation, standaloneScale: false, range: [-3, 3] as const };
      const first = { ...shared, intervals: 12, initialBaseScale: INPUT_GAIN };
      const last = { ...shared, initialBaseScale: 0, initialNoise: 0 };
      const layer = [first, ...hiddenDims.slice(1).map(() => shared), last];
      return kan({ key, widths: [inputs, ...hiddenDims, 1], layer });
    },
  },
} satisfies Record<string, Network>;

export type NetworkName = keyof typeof NETWORKS;

export const networkNames = Object.keys(NETWORKS) as NetworkName[];

export const networks: Readonly<Record<NetworkName, Network>> = NETWORKS;
