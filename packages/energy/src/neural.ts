import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Module, owner, ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { type MlpOptions, mlp, type ResidualMlpOptions, residualMlp } from '@thalweg/layers';
import { describeValue } from '@thalweg/tensor/internal';
import { noteActivation } from './kinks.js';

/** An energy that can be trained: call it, or use it as a module. */
export type NeuralEnergy = Energy & Module;

/** The options of {@link mlpEnergy}. */
export type MlpEnergyOptions = Omit<MlpOptions, 'outputs'>;

/** The options of {@link residualEnergy}. */
export type ResidualEnergyOptions = Omit<ResidualMlpOptions, 'outputs'>;

/** The energy that a network with one output gives. It takes over the network, and disposes it. */
export function neuralEnergy(network: Module): NeuralEnergy {
  requireFunction('neuralEnergy', { 'network.forward': network?.forward });
  const forward: Energy = (x) =>
    tf.tidy(() => {
      const output = network.forward(x);
      const [count] = x.shape;
      if (x.rank > 1 && output.shape[0] === count && output.size === count)
        return tf.reshape(output, [count]);
      throw new ThalwegError(
        `neuralEnergy: the network must give one number for each row of ${describeValue(x)}, ` +
          `got ${describeValue(output)}.`,
      );
    });
  const energy = Object.assign((x: tf.Tensor) => forward(x), { forward, parameters: network.parameters });
  return owner(energy, () => network.dispose());
}

function withOneOutput<Options extends Pick<MlpOptions, 'activation'>>(
  caller: string,
  build: (options: Options & { outputs: number }) => Module,
  options: Options,
): NeuralEnergy {
  if (options && 'outputs' in options)
    throw new ThalwegError(`${caller}: there is no option "outputs", since an energy has one.`);
  return noteActivation(neuralEnergy(build({ ...options, outputs: 1 })), options.activation);
}

/** An MLP as an energy. Maps `[n, inputs]` to `[n]`. Nothing makes it rise far from the data unless you add that. */
export function mlpEnergy(options: MlpEnergyOptions): NeuralEnergy {
  return withOneOutput('mlpEnergy', mlp, options);
}

/** A residual MLP as an energy. Maps `[n, inputs]` to `[n]`. */
export function residualEnergy(options: ResidualEnergyOptions): NeuralEnergy {
  return withOneOutput('residualEnergy', residualMlp, options);
}
