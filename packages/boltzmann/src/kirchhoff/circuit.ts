import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { type Machine, type RbmParameters, requireMachine, requireRows } from '../machine.js';
import { blocksOf } from '../units/units.js';

/** One of an RBM's two layers. */
export type RbmLayerName = 'visible' | 'hidden';

/** The options of {@link rbmCircuit}. */
export interface CircuitOptions {
  /** g, the voltage of the rails that the biases lead to: one for both layers, or one for each. Default 0.5. */
  biasVoltage?: number | Readonly<Record<RbmLayerName, number>>;
}

/** A machine as resistors: one layer is held at its values, and each node of the other settles. */
export interface RbmCircuit {
  /** u of each hidden node, `[n, hidden]`. */
  hiddenVoltage(visible: tf.Tensor): tf.Tensor;
  visibleVoltage(hidden: tf.Tensor): tf.Tensor;
  /** ½ Σ conductance · (voltage across it)², with the visible layer held, for each row. */
  forwardPower(visible: tf.Tensor): tf.Tensor;
  backwardPower(hidden: tf.Tensor): tf.Tensor;
  /** 2/D of each hidden node (`forward`) and of each visible node (`backward`). D is a node's total conductance. */
  relaxationTimes(): { forward: tf.Tensor; backward: tf.Tensor };
}

/**
 * The resistors that meet at the nodes of one layer. A weight is a conductance |W| from the source x, or if it is
 * negative from the inverted source o − x. A bias is one more such weight, b/g, from the source g.
 */
export interface Network {
  /** `[sources, nodes]`. */
  readonly weight: tf.Tensor;
  readonly bias: tf.Tensor;
  readonly rail: number;
  readonly offset: number;
  /** What the value 0 is below ground. */
  readonly centre: number;
}

export function railsOf(
  caller: string,
  biasVoltage: CircuitOptions['biasVoltage'] = 0.5,
): Record<RbmLayerName, number> {
  const isPair = typeof biasVoltage === 'object' && biasVoltage !== null;
  const { visible, hidden, ...rest } = isPair ? biasVoltage : { visible: biasVoltage, hidden: biasVoltage };
  requireNoOtherOptions(caller, rest);
  requirePositive(
    caller,
    isPair ? { 'biasVoltage.visible': visible, 'biasVoltage.hidden': hidden } : { biasVoltage },
  );
  return { visible, hidden };
}

/** The weights and biases that lead into a layer. */
export function into(layer: RbmLayerName, { weight, visibleBias, hiddenBias }: RbmParameters) {
  return layer === 'hidden'
    ? { weight, bias: hiddenBias }
    : { weight: tf.transpose(weight), bias: visibleBias };
}

const negativePart = (x: tf.Tensor): tf.Tensor => tf.relu(tf.neg(x));

/** D = Σ|W| + |b|/g. */
function conductance({ weight, bias, rail }: Network): tf.Tensor {
  return tf.add(tf.sum(tf.abs(weight), 0), tf.div(tf.abs(bias), rail));
}

/** Σ conductance · source voltage = Wᵀx + b + o (ΣW⁻ + b⁻/g). */
function current({ weight, bias, rail, offset, centre }: Network, values: tf.Tensor): tf.Tensor {
  const plain = tf.add(tf.matMul(tf.sub(values, centre), weight), bias);
  if (offset === 0) return plain;
  const inverted = tf.add(tf.sum(negativePart(weight), 0), tf.div(negativePart(bias), rail));
  return tf.add(plain, tf.mul(offset, inverted));
}

/** Kirchhoff's current law: u = current / D. A node that nothing reaches stays at 0. */
export function voltage(network: Network, values: tf.Tensor): tf.Tensor {
  return tf.div(current(network, values), tf.maximum(conductance(network), 1e-30));
}

/** ½ Σ conductance · (source − u)², which at the settled u is ½ (Σ conductance · source² − D u²). */
function power(network: Network, values: tf.Tensor): tf.Tensor {
  const { weight, bias, rail, offset, centre } = network;
  const squares = (w: tf.Tensor, x: tf.Tensor): tf.Tensor =>
    tf.add(
      tf.sum(tf.mul(tf.square(x), tf.sum(tf.relu(w), -1)), -1),
      tf.sum(tf.mul(tf.square(tf.sub(offset, x)), tf.sum(negativePart(w), -1)), -1),
    );
  const supplied = tf.add(
    squares(weight, tf.sub(values, centre)),
    squares(tf.expandDims(tf.div(bias, rail), 0), tf.tensor1d([rail])),
  );
  const spared = tf.sum(tf.mul(conductance(network), tf.square(voltage(network, values))), -1);
  return tf.mul(0.5, tf.relu(tf.sub(supplied, spared)));
}

export function circuitOf(machine: Machine, networkInto: (layer: RbmLayerName) => Network): RbmCircuit {
  const measure =
    (caller: string, held: RbmLayerName, of: typeof voltage) =>
    (values: tf.Tensor): tf.Tensor => {
      requireRows(caller, values, held, machine[held]);
      return tf.tidy(() => of(networkInto(held === 'visible' ? 'hidden' : 'visible'), values));
    };
  const times = (layer: RbmLayerName): tf.Tensor => tf.div(2, conductance(networkInto(layer)));
  return {
    hiddenVoltage: measure('hiddenVoltage', 'visible', voltage),
    visibleVoltage: measure('visibleVoltage', 'hidden', voltage),
    forwardPower: measure('forwardPower', 'visible', power),
    backwardPower: measure('backwardPower', 'hidden', power),
    relaxationTimes: () => tf.tidy(() => ({ forward: times('hidden'), backward: times('visible') })),
  };
}

/**
 * What an ordinary binary RBM would cost as resistors. The sources are v − ½ and the biases b + ½ΣW, so that D·u is
 * the RBM's own activation. It reads the machine's parameters at each call.
 */
export function rbmCircuit(machine: Machine, { biasVoltage, ...rest }: CircuitOptions = {}): RbmCircuit {
  requireMachine('rbmCircuit', machine);
  requireNoOtherOptions('rbmCircuit', rest);
  const rails = railsOf('rbmCircuit', biasVoltage);
  const blocks = [machine.visible, machine.hidden].flatMap((layer) => blocksOf(layer));
  if (!machine.followsEnergy || blocks.some(({ units }) => units.kind !== 'bernoulli')) {
    throw new ThalwegError(
      'rbmCircuit: expected an ordinary RBM of Bernoulli units. A Kirchhoff machine is a circuit already.',
    );
  }
  return circuitOf(machine, (layer) => {
    const { weight, bias } = into(layer, machine.parameters);
    const shifted = tf.add(bias, tf.mul(0.5, tf.sum(weight, 0)));
    return { weight, bias: shifted, rail: rails[layer], offset: 0, centre: 0.5 };
  });
}
