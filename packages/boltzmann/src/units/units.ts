import * as tf from '@tensorflow/tfjs-core';
import { type Key, type NamedTensors, ThalwegError } from '@thalweg/core';
import { requirePositive } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

/** A positive number, or a tensor of them: a scalar, or `[n, 1]` for one in each row. */
export type Temperature = number | tf.Tensor;

/**
 * A layer of units: the exponential family p(x | s) ∝ exp(s · t(x) − B(x)), where s is the activation. Values and
 * activations are `[n, size]`. Units own no tensors: what they learn belongs to the machine that they are part of.
 */
export interface Units {
  /** `bernoulli`, `gaussian`, `softmax`, `truncated-exponential` or `mixed`, or a name of your own. */
  readonly kind: string;
  readonly size: number;
  /** In softmax units, the size of each group. */
  readonly classes?: number;
  /** In mixed units, the parts from left to right. */
  readonly parts?: readonly Units[];
  mean(activation: tf.Tensor, temperature?: Temperature): tf.Tensor;
  /** A draw from p(x | s) to the power 1/T. */
  sample(key: Key, activation: tf.Tensor, temperature?: Temperature): tf.Tensor;
  /** The likeliest value. */
  mode(activation: tf.Tensor): tf.Tensor;
  /** B(x) − s · t(x), for each row. Here and below, a `[size]` activation serves every row. */
  energy(x: tf.Tensor, activation: tf.Tensor): tf.Tensor;
  /** −log Σₓ exp(−energy), for each row. */
  freeEnergy(activation: tf.Tensor): tf.Tensor;
  /** −log p(x | s), for each row. */
  negativeLogLikelihood(x: tf.Tensor, activation: tf.Tensor): tf.Tensor;
  /** t(x), which the weights multiply. It is x itself, but for x/σ² in Gaussian units. */
  statistic(x: tf.Tensor): tf.Tensor;
  /** The activation that gives this mean. */
  activationFor(mean: tf.Tensor): tf.Tensor;
  /** The scalar that a machine adds to its energy, so that a Gaussian unit's is the square (x − a)²/2σ². */
  energyOffset(bias: tf.Tensor): tf.Tensor;
  /** New tensors with the first values of what the units learn, such as `logDeviation`. */
  initialParameters(): NamedTensors;
  /** The same units, reading what they learn from `parameters`. */
  withParameters(parameters: NamedTensors): Units;
}

/** What sets one kind of units apart. Its functions need not check their arguments or dispose anything. */
export interface UnitsDefinition
  extends Pick<Units, 'kind' | 'size' | 'classes' | 'parts' | 'mode' | 'freeEnergy' | 'activationFor'>,
    Partial<Pick<Units, 'energy' | 'statistic' | 'energyOffset' | 'initialParameters' | 'withParameters'>> {
  mean(activation: tf.Tensor, temperature: Temperature): tf.Tensor;
  sample(key: Key, activation: tf.Tensor, temperature: Temperature): tf.Tensor;
}

/** s/T. */
export function cooled(activation: tf.Tensor, temperature: Temperature): tf.Tensor {
  return temperature === 1 ? activation : tf.div(activation, temperature);
}

export function requireUnits(caller: string, values: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(values)) {
    if (typeof (value as Units | null)?.withParameters === 'function') continue;
    throw new ThalwegError(
      `${caller}: ${name} must be units, such as bernoulliUnits(8), got ${describeValue(value)}.`,
    );
  }
}

/** Units from their formulas. By default t(x) = x, B(x) = 0, and they learn nothing. */
export function defineUnits(definition: UnitsDefinition): Units {
  const { kind, size, classes, parts } = definition;
  const {
    statistic = tf.clone,
    energy = (x, activation) => tf.neg(tf.sum(tf.mul(statistic(x), activation), -1)),
    energyOffset = () => tf.scalar(0),
    initialParameters = () => ({}),
    withParameters = () => units,
  } = definition;
  const checked = (
    method: string,
    tensors: tf.Tensor[],
    compute: () => tf.Tensor,
    temperature?: Temperature,
  ) => {
    const caller = `${method} of ${kind} units`;
    for (const x of tensors) {
      if (x instanceof tf.Tensor && x.dtype === 'float32' && x.shape.at(-1) === size) continue;
      throw new ThalwegError(`${caller}: expected float32 of shape [n, ${size}], got ${describeValue(x)}.`);
    }
    if (temperature !== undefined && !(temperature instanceof tf.Tensor))
      requirePositive(caller, { temperature });
    return tf.tidy(compute);
  };
  const units: Units = {
    kind,
    size,
    ...(classes !== undefined && { classes }),
    ...(parts && { parts }),
    mean: (s, temperature = 1) => checked('mean', [s], () => definition.mean(s, temperature), temperature),
    sample: (key, s, temperature = 1) =>
      checked('sample', [s], () => definition.sample(key, s, temperature), temperature),
    mode: (s) => checked('mode', [s], () => definition.mode(s)),
    energy: (x, s) => checked('energy', [x, s], () => energy(x, s)),
    freeEnergy: (s) => checked('freeEnergy', [s], () => definition.freeEnergy(s)),
    negativeLogLikelihood: (x, s) =>
      checked('negativeLogLikelihood', [x, s], () => tf.sub(energy(x, s), definition.freeEnergy(s))),
    statistic: (x) => checked('statistic', [x], () => statistic(x)),
    activationFor: (mean) => checked('activationFor', [mean], () => definition.activationFor(mean)),
    energyOffset: (bias) => checked('energyOffset', [bias], () => energyOffset(bias)),
    initialParameters,
    withParameters,
  };
  return units;
}

/** The tensors whose names start with `prefix` and a dot, without those. */
export function under(prefix: string, tensors: NamedTensors): NamedTensors {
  const own = Object.entries(tensors).filter(([name]) => name.startsWith(`${prefix}.`));
  return Object.fromEntries(own.map(([name, value]) => [name.slice(prefix.length + 1), value]));
}

/** The reverse of {@link under}. */
export function prefixed(prefix: string, tensors: NamedTensors): NamedTensors {
  return Object.fromEntries(Object.entries(tensors).map(([name, value]) => [`${prefix}.${name}`, value]));
}

/** The unmixed parts of a layer, each with its first column. */
export function blocksOf(units: Units, start = 0): { units: Units; start: number }[] {
  if (!units.parts) return [{ units, start }];
  let next = start;
  return units.parts.flatMap((part) => {
    next += part.size;
    return blocksOf(part, next - part.size);
  });
}

/** Whether unmixed units are each 0 or 1. */
export function isDiscrete({ kind }: Units): boolean {
  return kind === 'bernoulli' || kind === 'softmax';
}
