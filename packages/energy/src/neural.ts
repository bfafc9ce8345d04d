import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Module, owner, requireFunction, ThalwegError } from '@thalweg/core';
import { type MlpOptions, mlp } from '@thalweg/layers';
import { describeValue } from '@thalweg/tensor';

/** An energy that can be trained: call it, or use it as a module. */
export type NeuralEnergy = Energy & Module;

export type MlpEnergyOptions = Omit<MlpOptions, 'outputs'>;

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

/** An MLP as an energy. Maps `[n, inputs]` to `[n]`. Nothing makes it rise far from the data unless you add that. */
export function mlpEnergy(options: MlpEnergyOptions): NeuralEnergy {
  if ('outputs' in options)
    throw new ThalwegError('mlpEnergy: there is no option "outputs", since an energy has one.');
  return neuralEnergy(mlp({ ...options, outputs: 1 }));
}
