import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { type ActivationName, activationNames } from '@thalweg/layers';
import type { TensorLayout } from '../define-layer.js';
import type { KanLayer, LayerDescription } from '../layer.js';
import {
  type CircuitName,
  isLearned,
  isUpload,
  type QuantumCircuit,
  requireCircuit,
  unroll,
} from './circuit.js';
import { MEASUREMENTS, type Measurement } from './gates.js';

/** A quantum layer's settings, as plain data. */
export interface QuantumDescription extends LayerDescription {
  readonly kind: 'quantum';
  /** Default `pz`. */
  readonly circuit: CircuitName | QuantumCircuit;
  /** Default 3. */
  readonly repetitions: number;
  /** Default `fast`. */
  readonly measurement: Measurement;
  /** Only this many circuits: input i uses circuit i mod `groups`, for every output. Default: one for each edge. */
  readonly groups?: number;
  /** Learns a factor on the input at each upload, from 1. Default false. */
  readonly preWeight: boolean;
  /** Learns an offset of the input at each upload, from 0. Default false, but true for `rpz`. */
  readonly preBias: boolean;
  /** Learns a factor on each readout, from 1. Default false. */
  readonly postWeight: boolean;
  /** Learns an offset of each readout, from 0. Default false. */
  readonly postBias: boolean;
  /** Added to each curve, times a learned `baseWeight` that starts at 0.5. Default `silu`; null for none. */
  readonly baseActivation: ActivationName | null;
}

const MOST_ANGLES = 2 ** 28;

export function requireDescription(caller: string, description: QuantumDescription): void {
  const {
    kind,
    inputs,
    outputs,
    frozen: _,
    circuit,
    repetitions,
    measurement,
    groups,
    ...weights
  } = description;
  const { preWeight, preBias, postWeight, postBias, baseActivation, ...rest } = weights;
  requireOneOf(['quantum'])(caller, { kind });
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { inputs, outputs });
  requireCircuit(caller, circuit, repetitions);
  requireOneOf(MEASUREMENTS)(caller, { measurement });
  requireBoolean(caller, { preWeight, preBias, postWeight, postBias });
  if (baseActivation !== null) requireOneOf(activationNames)(caller, { baseActivation });
  if (groups !== undefined) requireGroups(caller, groups, inputs);
  const angles = inputs * outputs * unroll(circuit, repetitions).filter(isLearned).length;
  if (angles > MOST_ANGLES) {
    throw new ThalwegError(
      `${caller}: a layer's edges may have ${MOST_ANGLES} angles in all, got ${angles}. Use a smaller layer.`,
    );
  }
}

function requireGroups(caller: string, groups: number, inputs: number): void {
  requirePositiveCount(caller, { groups });
  if (groups > inputs) {
    throw new ThalwegError(
      `${caller}: groups must be at most the ${inputs} inputs, got ${groups}. Leave it out for a circuit on each edge.`,
    );
  }
}

export function requireQuantum(
  caller: string,
  layer: KanLayer,
): asserts layer is KanLayer<QuantumDescription> {
  const kind = layer?.description?.kind;
  if (kind === 'quantum') return;
  throw new ThalwegError(
    `${caller}: expected a quantum layer, got ${kind ? `a ${kind} layer` : 'no layer'}. Build one with quantumLayer, or take one from a QKAN's layers.`,
  );
}

export function layoutOf(description: QuantumDescription): Record<string, TensorLayout> {
  const { circuit, repetitions, groups, preWeight, preBias, postWeight, postBias, baseActivation } =
    description;
  const operations = unroll(circuit, repetitions);
  const edges: TensorLayout = { shape: ['inputs', 'outputs'] };
  const circuits = groups === undefined ? edges.shape : [groups, 1];
  const uploads = { shape: [...circuits, operations.filter(isUpload).length] };
  return {
    angles: { shape: [...circuits, operations.filter(isLearned).length] },
    ...(preWeight && { preWeight: uploads }),
    ...(preBias && { preBias: uploads }),
    ...(postWeight && { postWeight: edges }),
    ...(postBias && { postBias: edges }),
    ...(baseActivation && { baseWeight: edges }),
  };
}

/** The tensors that belong to the circuits, and that groups therefore share. */
export const CIRCUIT_TENSORS: readonly string[] = ['angles', 'preWeight', 'preBias'];

/** One of the circuits' tensors, with its groups repeated along the inputs. */
export function perInput({ groups, inputs }: QuantumDescription, tensor: tf.Tensor): tf.Tensor {
  if (groups === undefined) return tensor;
  return tf.slice(tf.tile(tensor, [Math.ceil(inputs / groups), 1, 1]), 0, inputs);
}
