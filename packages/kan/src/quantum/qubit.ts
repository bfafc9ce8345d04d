// State vectors and gates for users' own circuits. Every result owns its tensors, and `tf.dispose` frees them.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { mapTree, scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { type Complex, complex, neg, type Real, times } from './complex.js';
import {
  applyGate,
  FIXED_GATES,
  type Gate,
  MEASUREMENTS,
  type Measurement,
  matrix,
  ROTATIONS,
  readOut,
  type StateVector,
  ZERO_STATE,
} from './gates.js';

export type { Complex, Gate, Real, StateVector };

/** The identity. */
export const id: Gate = FIXED_GATES.id;
/** The Hadamard gate. */
export const h: Gate = FIXED_GATES.h;
/** Pauli X, which flips the qubit. */
export const x: Gate = FIXED_GATES.x;
/** Pauli Y. */
export const y: Gate = FIXED_GATES.y;
/** Pauli Z, which flips the sign of |1⟩. */
export const z: Gate = FIXED_GATES.z;
/** The phase gate, √Z. */
export const s: Gate = FIXED_GATES.s;
/** The inverse of the phase gate. */
export const sdg: Gate = FIXED_GATES.sdg;

/** Flips the second qubit where the first is 1. */
export const cx: Gate = matrix([1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]);
/** Flips the first qubit where the second is 1. */
export const xc: Gate = matrix([1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0], [0, 1, 0, 0]);
/** Flips the sign of |11⟩. */
export const cz: Gate = matrix([1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, -1]);

/** |0⟩. */
export const zero: StateVector = ZERO_STATE;

function isReal(value: unknown): value is Real {
  return value instanceof tf.Tensor ? value.dtype === 'float32' : Number.isFinite(value);
}

function isAmplitudes(value: unknown, length: number): boolean {
  return (
    Array.isArray(value) &&
    value.length === length &&
    value.every((entry) => isReal(entry?.re) && isReal(entry?.im))
  );
}

function requireReal(caller: string, name: string, value: Real): void {
  if (isReal(value)) return;
  throw new ThalwegError(
    `${caller}: ${name} must be a finite number or a float32 tensor, got ${describeValue(value)}.`,
  );
}

function requireGate(caller: string, gate: Gate): void {
  if (Array.isArray(gate) && gate.length > 0 && gate.every((row) => isAmplitudes(row, gate.length))) return;
  throw new ThalwegError(
    `${caller}: a gate must be a square matrix of { re, im }, such as qubit.h or qubit.rx(0.5), got ${describeValue(gate)}.`,
  );
}

function requireState(caller: string, state: StateVector, length: number): void {
  if (isAmplitudes(state, length)) return;
  const given = Array.isArray(state) && state.length !== length ? state.length : describeValue(state);
  throw new ThalwegError(`${caller}: the state must be ${length} amplitudes { re, im }, got ${given}.`);
}

/** Folding can hand an argument's tensor straight through, so the result gets handles of its own. */
function owned<Result>(compute: () => Result): Result {
  return scoped(() => mapTree((leaf) => tf.clone(leaf), compute()));
}

function rotate(name: keyof typeof ROTATIONS, angle: Real): Gate {
  requireReal(`qubit.${name}`, 'angle', angle);
  return owned(() => ROTATIONS[name](angle));
}

/** exp(−i angle X / 2). */
export function rx(angle: Real): Gate {
  return rotate('rx', angle);
}

/** exp(−i angle Y / 2). */
export function ry(angle: Real): Gate {
  return rotate('ry', angle);
}

/** exp(−i angle Z / 2). */
export function rz(angle: Real): Gate {
  return rotate('rz', angle);
}

/** u I + √(u² − 1) X. Within [−1, 1] it is RX(−2 acos u). Beyond, it is real, and no longer unitary. */
export function acrx(u: Real): Gate {
  requireReal('qubit.acrx', 'u', u);
  return owned(() => {
    const excess = tf.sub(tf.square(u), 1);
    const root = tf.sqrt(tf.abs(excess));
    const offDiagonal = complex(tf.mul(root, tf.step(excess)), tf.mul(root, tf.step(tf.neg(excess))));
    return matrix([u, offDiagonal], [offDiagonal, u]);
  });
}

/** The conjugate transpose, which undoes a gate. */
export function dagger(gate: Gate): Gate {
  requireGate('qubit.dagger', gate);
  return owned(() => gate.map((_, i) => gate.map((row) => complex(row[i].re, neg(row[i].im)))));
}

function kronecker(first: StateVector, second: StateVector): StateVector {
  return first.flatMap((a) => second.map((b) => times(a, b)));
}

/** first ⊗ second: the gate that applies each to its own qubits. */
export function tensorProduct(first: Gate, second: Gate): Gate {
  for (const gate of [first, second]) requireGate('qubit.tensorProduct', gate);
  return owned(() => first.flatMap((a) => second.map((b) => kronecker(a, b))));
}

/** The state of two independent qubits. */
export function pair(first: StateVector, second: StateVector): StateVector {
  for (const state of [first, second]) requireState('qubit.pair', state, 2);
  return owned(() => kronecker(first, second));
}

/** The state after these gates, in time order. */
export function apply(state: StateVector, ...gates: Gate[]): StateVector {
  for (const gate of gates) {
    requireGate('qubit.apply', gate);
    requireState('qubit.apply', state, gate.length);
  }
  return owned(() => gates.reduce(applyGate, state));
}

/** The options of {@link measure}. */
export interface MeasureOptions {
  /** Default `z`. */
  axis?: 'x' | 'y' | 'z';
  /** Default `fast`, as in a layer. */
  measurement?: Measurement;
}

const TURN_TO_Z = { x: [h], y: [sdg, h], z: [] };

/** The readout of one qubit, from −1 to 1. The state stays as it is. */
export function measure(
  state: StateVector,
  { axis = 'z', measurement = 'fast', ...rest }: MeasureOptions = {},
): tf.Tensor {
  requireState('qubit.measure', state, 2);
  requireOneOf(Object.keys(TURN_TO_Z))('qubit.measure', { axis });
  requireOneOf(MEASUREMENTS)('qubit.measure', { measurement });
  requireNoOtherOptions('qubit.measure', rest);
  return tf.tidy(() => tf.clone(readOut(TURN_TO_Z[axis].reduce(applyGate, state), measurement)));
}
