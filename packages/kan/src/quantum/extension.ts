// More repetitions that leave every curve as it is. What the new gates must be set to depends on the circuit, so a
// few kinds of padding are tried on one generic edge, in float64, and the first that changes nothing is used.
import * as tf from '@tensorflow/tfjs-core';
import { type NamedTensors, ThalwegError } from '@thalweg/core';
import { isLearned, isUpload, partsOf, unroll } from './circuit.js';
import type { QuantumDescription } from './description.js';
import { readOut } from './gates.js';
import { type Settings, simulate } from './simulate.js';

/** For each of the circuit's tensors, the numbers to insert along its last axis, and where. */
type Padding = Readonly<Record<keyof Settings, { readonly at: number; readonly values: number[] }>>;

function* paddings(
  { circuit, repetitions, preWeight }: QuantumDescription,
  added: number,
): Generator<Padding> {
  const { opening, repeated, closing } = partsOf(circuit);
  const [before, each, after] = [opening, repeated, closing].map((part) => part.filter(isLearned).length);
  const uploads = repeated.filter(isUpload).length;
  const lastRepetition = before + repetitions * each;
  // Zeros do for `pz` and `rpz` at the end, and for `px` at the start. A half turn makes two uploads cancel.
  const places = [
    [lastRepetition + after, repetitions * uploads],
    [before, 0],
    [lastRepetition, repetitions * uploads],
  ];
  for (const weight of preWeight ? [1, 0] : [1]) {
    for (let halfTurn = -1; halfTurn < each; halfTurn++) {
      const angles = Array.from({ length: added * each }, (_, i) => (i % each === halfTurn ? Math.PI : 0));
      for (const [angleAt, at] of places) {
        yield {
          angles: { at: angleAt, values: angles },
          preWeight: { at, values: Array(added * uploads).fill(weight) },
          preBias: { at, values: Array(added * uploads).fill(0) },
        };
      }
    }
  }
}

function keepsCurves(description: QuantumDescription, repetitions: number, padding: Padding): boolean {
  const [old, extended] = [description.repetitions, repetitions].map((r) => unroll(description.circuit, r));
  const generic = (count: number, seed: number): number[] =>
    Array.from({ length: count }, (_, i) => 0.5 * Math.sin(seed * (i + 1) ** 2));
  const uploads = old.filter(isUpload).length;
  const settings = {
    angles: generic(old.filter(isLearned).length, 1),
    preWeight: description.preWeight ? generic(uploads, 2) : Array(uploads).fill(1),
    preBias: description.preBias ? generic(uploads, 3) : Array(uploads).fill(0),
  };
  const pad = (name: keyof Settings): number[] =>
    settings[name].toSpliced(padding[name].at, 0, ...padding[name].values);
  const padded = { angles: pad('angles'), preWeight: pad('preWeight'), preBias: pad('preBias') };
  return generic(4, 4).every((x) => {
    const [a, b] = [simulate(old, settings, x), simulate(extended, padded, x)].map(
      (state) => readOut(state, 'exact') as number,
    );
    return Math.abs(a - b) < 1e-10;
  });
}

function insert(tensor: tf.Tensor, { at, values }: Padding['angles']): tf.Tensor {
  const [head, tail] = [tf.slice(tensor, 0, [-1, -1, at]), tf.slice(tensor, [0, 0, at])];
  return tf.concat([head, tf.broadcastTo(values, tensor.shape.with(2, values.length)), tail], 2);
}

/** The layer's tensors for more repetitions. */
export function extendTensors(
  caller: string,
  description: QuantumDescription,
  tensors: NamedTensors,
  repetitions: number,
): NamedTensors {
  const added = repetitions - description.repetitions;
  if (added < 0) {
    throw new ThalwegError(
      `${caller}: repetitions must be at least the layer's ${description.repetitions}, got ${repetitions}.`,
    );
  }
  if (added === 0) return tensors;
  for (const padding of paddings(description, added)) {
    if (!keepsCurves(description, repetitions, padding)) continue;
    const padded = Object.entries(padding).filter(([name]) => name in tensors);
    return {
      ...tensors,
      ...Object.fromEntries(padded.map(([name, place]) => [name, insert(tensors[name], place)])),
    };
  }
  const remedies = [
    ...(added % 2 === 1 ? ['adding an even number'] : []),
    ...(description.preWeight ? [] : ['`preWeight: true`, which lets new uploads start switched off']),
    'a new layer',
  ];
  throw new ThalwegError(
    `${caller}: going from ${description.repetitions} to ${repetitions} repetitions would change this circuit's curves. Try ${remedies.join(', or ')}.`,
  );
}
