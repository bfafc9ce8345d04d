import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import {
  requireBoolean,
  requireFinite,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { requireKey } from '@thalweg/tensor/internal';
import type { RbmParameters } from '../machine.js';
import { type Rbm, rbm } from '../rbm.js';
import {
  type CircuitOptions,
  circuitOf,
  into,
  type Network,
  type RbmCircuit,
  type RbmLayerName,
  railsOf,
  voltage,
} from './circuit.js';
import { comparatorUnits, NOISES, type ThresholdNoise } from './comparators.js';

/** The options of {@link kirchhoffMachine}. */
export interface KirchhoffMachineOptions extends CircuitOptions {
  key: Key;
  /** The numbers of binary units. */
  visible: number;
  hidden: number;
  /** The standard deviation of the first weights. Default 0.1. */
  weightScale?: number;
  /** o: a negative weight is wired to o − x in place of −x. Default 0. */
  offset?: number;
  /** β, which multiplies each voltage before it meets its threshold. Default 1. */
  gain?: number;
  /** Whether the size of the other layer multiplies it too. Default true. */
  layerScaled?: boolean;
  /** The thresholds are standard logistic, standard normal, or uniform on (−1, 1). Default `logistic`. */
  noise?: ThresholdNoise;
  /** Whether the units of a row all meet one threshold. Default false. */
  sharedThreshold?: boolean;
}

/** An RBM that is a resistor network, with its voltages and power. */
export interface KirchhoffMachine extends Rbm, RbmCircuit {}

/**
 * A restricted Kirchhoff machine: an RBM built of resistors. A hidden node settles at u = (Wᵀv + b)/(Σ|W| + |b|/g) and
 * fires with probability σ(β · visible · u), and the way back is alike. It trains as an RBM does. Each node has a
 * divisor of its own, so the conditionals fit no joint distribution, and its free energy is not a likelihood.
 */
export function kirchhoffMachine(options: KirchhoffMachineOptions): KirchhoffMachine {
  const caller = 'kirchhoffMachine';
  const {
    key,
    visible,
    hidden,
    weightScale = 0.1,
    biasVoltage,
    offset = 0,
    gain = 1,
    layerScaled = true,
    noise = 'logistic',
    sharedThreshold = false,
    ...rest
  } = options ?? {};
  requireNoOtherOptions(caller, rest);
  requireKey(caller, key);
  requirePositiveCount(caller, { visible, hidden });
  requirePositive(caller, { weightScale, gain });
  requireFinite(caller, { offset });
  requireBoolean(caller, { layerScaled, sharedThreshold });
  requireOneOf(Object.keys(NOISES))(caller, { noise });
  const rails = railsOf(caller, biasVoltage);

  const networkInto = (layer: RbmLayerName, parameters: RbmParameters): Network => ({
    ...into(layer, parameters),
    rail: rails[layer],
    offset,
    centre: 0,
  });
  const activationOf =
    (layer: RbmLayerName, sources: number) => (values: tf.Tensor, parameters: RbmParameters) =>
      tf.mul(layerScaled ? gain * sources : gain, voltage(networkInto(layer, parameters), values));
  const machine = rbm({
    key,
    visible: comparatorUnits(visible, noise, sharedThreshold),
    hidden: comparatorUnits(hidden, noise, sharedThreshold),
    weightScale,
    activations: { hidden: activationOf('hidden', visible), visible: activationOf('visible', hidden) },
  });
  return { ...machine, ...circuitOf(machine, (layer) => networkInto(layer, machine.parameters)) };
}
