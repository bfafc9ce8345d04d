import * as tf from '@tensorflow/tfjs-core';
import { type Key, type NamedTensors, ThalwegError } from '@thalweg/core';
import { binaryMatMul, describeValue } from '@thalweg/tensor/internal';
import { blocksOf, isDiscrete, type Temperature, type Units, under } from './units/units.js';

/** `weight` is `[visible, hidden]`. What the visible units learn is named `visible.…`. */
export type RbmParameters<Value extends tf.Tensor = tf.Tensor> = Readonly<
  Record<'weight' | 'visibleBias' | 'hiddenBias', Value> & Record<string, Value>
>;

/** Other rules than b + Wᵀv and a + Wh for what reaches each layer, as in a Kirchhoff machine. */
export interface Activations {
  hidden(visible: tf.Tensor, parameters: RbmParameters): tf.Tensor;
  visible(hidden: tf.Tensor, parameters: RbmParameters): tf.Tensor;
}

/** Two layers and their parameters. Every method maps rows to rows, compiles, and can be differentiated. */
export interface Machine {
  readonly visible: Units;
  readonly hidden: Units;
  readonly parameters: RbmParameters;
  /** Whether the conditionals are those of exp(−energy). If not, the machine has no known likelihood. */
  readonly followsEnergy: boolean;
  /** b + Wᵀv. */
  hiddenActivation(visible: tf.Tensor): tf.Tensor;
  /** a + Wh. */
  visibleActivation(hidden: tf.Tensor): tf.Tensor;
  hiddenMean(visible: tf.Tensor, temperature?: Temperature): tf.Tensor;
  visibleMean(hidden: tf.Tensor, temperature?: Temperature): tf.Tensor;
  sampleHidden(key: Key, visible: tf.Tensor, temperature?: Temperature): tf.Tensor;
  sampleVisible(key: Key, hidden: tf.Tensor, temperature?: Temperature): tf.Tensor;
  /** For binary units E = −a·v − b·h − vᵀWh. */
  energy(visible: tf.Tensor, hidden: tf.Tensor): tf.Tensor;
  /** F(v) = −log Σₕ exp(−E), so that p(v) = exp(−F)/Z. */
  freeEnergy(visible: tf.Tensor): tf.Tensor;
  /** The same machine on other tensors, which it does not own. */
  withParameters(parameters: NamedTensors): Machine;
}

/** Refuses what is not rows of one layer's values. */
export function requireRows(caller: string, x: unknown, layer: 'visible' | 'hidden', { size }: Units): void {
  if (x instanceof tf.Tensor && x.dtype === 'float32' && x.rank === 2 && x.shape[1] === size) return;
  throw new ThalwegError(
    `${caller}: expected float32 of shape [n, ${size}], with a column for each ${layer} unit, got ${describeValue(x)}.`,
  );
}

export function requireMachine(caller: string, machine: unknown): void {
  if (typeof (machine as Machine | null)?.hiddenActivation === 'function') return;
  throw new ThalwegError(
    `${caller}: expected a machine, got ${describeValue(machine)}. Make one with rbm().`,
  );
}

/** The faster way to multiply a layer's statistics by a matrix. */
export function productFor(layer: Units): typeof binaryMatMul {
  return blocksOf(layer).some(({ units }) => isDiscrete(units)) ? binaryMatMul : tf.matMul;
}

export function machineOf(
  layers: { visible: Units; hidden: Units },
  parameters: RbmParameters,
  activations?: Activations,
): Machine {
  const { weight, visibleBias, hiddenBias } = parameters;
  const visible = layers.visible.withParameters(under('visible', parameters));
  const { hidden } = layers;
  const upward = (v: tf.Tensor): tf.Tensor =>
    tf.add(productFor(visible)(visible.statistic(v), weight), hiddenBias);
  const downward = (h: tf.Tensor): tf.Tensor =>
    tf.add(productFor(hidden)(hidden.statistic(h), weight, false, true), visibleBias);
  const up = (caller: string, v: tf.Tensor): tf.Tensor => {
    requireRows(caller, v, 'visible', visible);
    return activations ? activations.hidden(v, parameters) : upward(v);
  };
  const down = (caller: string, h: tf.Tensor): tf.Tensor => {
    requireRows(caller, h, 'hidden', hidden);
    return activations ? activations.visible(h, parameters) : downward(h);
  };
  const withoutHidden = (caller: string, v: tf.Tensor): tf.Tensor => {
    requireRows(caller, v, 'visible', visible);
    const offset = tf.add(visible.energyOffset(visibleBias), hidden.energyOffset(hiddenBias));
    return tf.add(visible.energy(v, visibleBias), offset);
  };
  return {
    visible,
    hidden,
    parameters,
    followsEnergy: !activations,
    hiddenActivation: (v) => tf.tidy(() => up('hiddenActivation', v)),
    visibleActivation: (h) => tf.tidy(() => down('visibleActivation', h)),
    hiddenMean: (v, temperature) => tf.tidy(() => hidden.mean(up('hiddenMean', v), temperature)),
    visibleMean: (h, temperature) => tf.tidy(() => visible.mean(down('visibleMean', h), temperature)),
    sampleHidden: (key, v, temperature) =>
      tf.tidy(() => hidden.sample(key, up('sampleHidden', v), temperature)),
    sampleVisible: (key, h, temperature) =>
      tf.tidy(() => visible.sample(key, down('sampleVisible', h), temperature)),
    energy: (v, h) =>
      tf.tidy(() => {
        requireRows('energy', h, 'hidden', hidden);
        const own = withoutHidden('energy', v);
        if (v.shape[0] === h.shape[0]) return tf.add(own, hidden.energy(h, upward(v)));
        throw new ThalwegError(
          `energy: expected a hidden row for each of the ${v.shape[0]} visible rows, got ${h.shape[0]}.`,
        );
      }),
    freeEnergy: (v) => tf.tidy(() => tf.add(withoutHidden('freeEnergy', v), hidden.freeEnergy(upward(v)))),
    withParameters: (values) => machineOf(layers, { ...parameters, ...values }, activations),
  };
}

/** Refuses a machine whose chains do not sample exp(−energy). */
export function requireEnergy(caller: string, machine: Machine): void {
  requireMachine(caller, machine);
  if (machine.followsEnergy) return;
  throw new ThalwegError(
    `${caller}: this machine has conditionals of its own, which in general belong to no joint distribution, so its ` +
      'energy is not its likelihood. Use an ordinary rbm, or judge this one by its samples and reconstructions.',
  );
}
