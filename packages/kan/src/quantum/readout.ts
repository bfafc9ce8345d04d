import * as tf from '@tensorflow/tfjs-core';
import { isUpload, type Operation, unroll } from './circuit.js';
import { complex, type Real, saturatingAcos } from './complex.js';
import { perInput, type QuantumDescription } from './description.js';
import { readOut, type StateVector } from './gates.js';
import { harmonics, sampleAngles, seriesCoefficients } from './series.js';
import { type Settings, simulate } from './simulate.js';

type Tensors = Readonly<Record<string, tf.Tensor>>;

/** A way to measure every edge's qubit, from inputs `[inputs, n]`. With groups, 1 stands for `outputs` in `each`. */
export interface Readout {
  /** For one row, without the work that depends on the parameters alone. */
  readonly flops: number;
  /** `[inputs, outputs, n]`. */
  each(x: tf.Tensor, tensors: Tensors): tf.Tensor;
  /** The sum over the inputs, with `weights` of shape `[inputs, outputs]`, as `[n, outputs]`. */
  total(x: tf.Tensor, tensors: Tensors, weights: tf.Tensor): tf.Tensor;
}

/** Four squares and three sums; for `fast`, also two floors and two roots. */
const MEASUREMENT_FLOPS = { exact: 7, fast: 11 };
/** Two complex amplitudes, each from four products and two sums. */
const GATE_FLOPS = 12;
/** The weight and bias, the half angle, and its cosine and sine. */
const UPLOAD_FLOPS = 5;
/** A product, a cosine, a sine and a sum. */
const HARMONIC_FLOPS = 4;

function widthOf({ groups, outputs }: QuantumDescription): number {
  return groups === undefined ? outputs : 1;
}

/** Each of the circuit's numbers as a tensor of its own, of this shape. */
function settingsOf(description: QuantumDescription, tensors: Tensors, shape: number[]): Settings {
  const columns = (tensor: tf.Tensor): tf.Tensor[] =>
    tf.unstack(perInput(description, tensor), 2).map((column) => tf.reshape(column, shape));
  const { angles, preWeight, preBias } = tensors;
  return {
    angles: columns(angles),
    preWeight: preWeight && columns(preWeight),
    preBias: preBias && columns(preBias),
  };
}

function summing(description: QuantumDescription, flops: number, each: Readout['each']): Readout {
  return {
    flops: flops + 2 * description.inputs * description.outputs,
    each,
    total: (x, tensors, weights) =>
      description.groups === undefined
        ? tf.transpose(tf.sum(tf.mul(each(x, tensors), tf.expandDims(weights, 2)), 0))
        : tf.matMul(tf.squeeze(each(x, tensors), [1]), weights, true),
  };
}

/** Runs every gate for every row. */
function gateByGate(description: QuantumDescription, operations: readonly Operation[]): Readout {
  const { inputs, measurement } = description;
  const width = widthOf(description);
  const perEdge =
    GATE_FLOPS * operations.length +
    UPLOAD_FLOPS * operations.filter(isUpload).length +
    MEASUREMENT_FLOPS[measurement];
  return summing(description, inputs * width * perEdge, (x, tensors) => {
    const settings = settingsOf(description, tensors, [inputs, width, 1]);
    return readOut(simulate(operations, settings, tf.expandDims(x, 1)), measurement) as tf.Tensor;
  });
}

/**
 * Each of r uploads of one angle u multiplies by e^(±iu/2), so an amplitude is a Fourier series in u with r + 1 terms,
 * and the expectation one with 2r + 1. The circuit is run at that many angles, whatever the batch, and rows cost only
 * matrix products. The fast measurement uses the amplitudes: a root of 1 ± expectation would lose half its digits near
 * the poles.
 */
function bySeries(description: QuantumDescription, operations: readonly Operation[]): Readout {
  const { inputs, outputs, measurement } = description;
  const width = widthOf(description);
  const uploads = operations.filter(isUpload);
  const terms = (measurement === 'exact' ? 2 : 1) * uploads.length + 1;
  const byAngle = operations.map((operation) =>
    isUpload(operation) ? ({ ...operation, angle: 'input' } as Operation) : operation,
  );
  const sample = (tensors: Tensors): StateVector =>
    simulate(
      byAngle,
      settingsOf(description, tensors, [inputs, width]),
      tf.tensor(sampleAngles(terms), [terms, 1, 1]),
    );
  const basisAt = (x: tf.Tensor): tf.Tensor =>
    harmonics(uploads[0].angle === 'acosInput' ? (saturatingAcos(x) as tf.Tensor) : x, terms);
  const fit = (samples: Real): tf.Tensor =>
    seriesCoefficients(tf.broadcastTo(samples, [terms, inputs, width]));
  const evaluate = (samples: Real, basis: tf.Tensor): tf.Tensor =>
    tf.matMul(tf.transpose(fit(samples), [1, 2, 0]), basis);
  const basisFlops = inputs * terms * HARMONIC_FLOPS;

  if (measurement === 'fast') {
    return summing(
      description,
      basisFlops + inputs * width * (4 * 2 * terms + MEASUREMENT_FLOPS.fast),
      (x, tensors) => {
        const basis = basisAt(x);
        const part = (samples: Real): Real => (samples === 0 ? 0 : evaluate(samples, basis));
        return readOut(
          sample(tensors).map(({ re, im }) => complex(part(re), part(im))),
          'fast',
        ) as tf.Tensor;
      },
    );
  }
  return {
    flops: basisFlops + 2 * terms * inputs * outputs,
    each: (x, tensors) => evaluate(readOut(sample(tensors), 'exact'), basisAt(x)),
    total(x, tensors, weights) {
      const coefficients = tf.transpose(tf.mul(fit(readOut(sample(tensors), 'exact')), weights), [1, 0, 2]);
      const basis = tf.reshape(basisAt(x), [inputs * terms, x.shape[1] as number]);
      return tf.matMul(basis, tf.reshape(coefficients, [inputs * terms, outputs]), true);
    },
  };
}

/** The series serves whenever the uploads turn by one angle, up to offsets that do not depend on the row. */
export function readoutOf(description: QuantumDescription): Readout {
  const { circuit, repetitions, preWeight, preBias } = description;
  const operations = unroll(circuit, repetitions);
  const sources = new Set(operations.filter(isUpload).map(({ angle }) => angle));
  const isSeries = sources.size === 1 && !preWeight && !(preBias && sources.has('acosInput'));
  return (isSeries ? bySeries : gateByGate)(description, operations);
}
