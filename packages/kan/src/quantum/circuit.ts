import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { FIXED_GATES, ROTATIONS } from './gates.js';

const ANGLE_SOURCES = ['learned', 'input', 'acosInput'] as const;

/**
 * One gate. A rotation's angle is a constant, a `learned` one of its own, the `input` u = preWeight · x + preBias, or
 * `acosInput`, which is acos u with u held to [−1, 1].
 */
export type Operation =
  | { readonly gate: 'id' | 'h' | 'x' | 'y' | 'z' | 's' | 'sdg'; readonly angle?: undefined }
  | { readonly gate: 'rx' | 'ry' | 'rz'; readonly angle: number | 'learned' | 'input' | 'acosInput' };

/** The gates of an edge's qubit, which starts at |0⟩, in time order. */
export interface QuantumCircuit {
  /** Default: one Hadamard gate. */
  readonly opening?: readonly Operation[];
  /** Run once for each repetition. The input enters here, and nowhere else. */
  readonly repeated: readonly Operation[];
  /** Default: nothing. */
  readonly closing?: readonly Operation[];
}

const [RX, RY, RZ] = (['rx', 'ry', 'rz'] as const).map((gate): Operation => ({ gate, angle: 'learned' }));

const CIRCUITS = {
  pz: { repeated: [RZ, RY, { gate: 'rz', angle: 'input' }], closing: [RZ, RY] },
  rpz: { repeated: [RY, { gate: 'rz', angle: 'input' }], closing: [RY] },
  px: { repeated: [RZ, { gate: 'rx', angle: 'acosInput' }], closing: [RZ] },
  real: { repeated: [{ gate: 'x' }, RY, { gate: 'z' }, { gate: 'ry', angle: 'input' }] },
  mix: { repeated: [RZ, RX, { gate: 'ry', angle: 'input' }], closing: [RZ, RX] },
} satisfies Record<CircuitName, QuantumCircuit>;

/** A built-in circuit. */
export type CircuitName = 'pz' | 'rpz' | 'px' | 'real' | 'mix';

const MOST_GATES = 1024;

export function isLearned({ angle }: Operation): boolean {
  return angle === 'learned';
}

export function isUpload({ angle }: Operation): boolean {
  return angle === 'input' || angle === 'acosInput';
}

/** The three parts of a circuit, with the defaults filled in. */
export function partsOf(circuit: CircuitName | QuantumCircuit): Required<QuantumCircuit> {
  const parts: QuantumCircuit = typeof circuit === 'string' ? CIRCUITS[circuit] : circuit;
  const { opening = [{ gate: 'h' }], repeated, closing = [] } = parts;
  return { opening, repeated, closing };
}

/** Every gate, in time order. */
export function unroll(circuit: CircuitName | QuantumCircuit, repetitions: number): Operation[] {
  const { opening, repeated, closing } = partsOf(circuit);
  return [...opening, ...Array.from({ length: repetitions }, () => repeated).flat(), ...closing];
}

function requireOperation(caller: string, path: string, operation: Operation): void {
  const { gate, angle, ...rest } = operation ?? {};
  requireOneOf(Object.keys({ ...ROTATIONS, ...FIXED_GATES }))(caller, { [`${path}.gate`]: gate });
  requireNoOtherOptions(
    `${caller}: ${path}`,
    Object.hasOwn(ROTATIONS, gate) || angle === undefined ? rest : { angle },
  );
  if (Object.hasOwn(ROTATIONS, gate) && !Number.isFinite(angle)) {
    requireOneOf([...ANGLE_SOURCES])(caller, { [`${path}.angle, unless it is a finite number,`]: angle });
  }
}

function requireCustomCircuit(caller: string, circuit: QuantumCircuit): void {
  const { opening: _, repeated, closing: __, ...rest } = circuit;
  requireNoOtherOptions(`${caller}: circuit`, rest);
  for (const [part, operations] of Object.entries(partsOf(circuit))) {
    if (!Array.isArray(operations)) {
      throw new ThalwegError(
        `${caller}: circuit.${part} must be a list of gates such as { gate: 'ry', angle: 'learned' }, got ${describeValue(operations)}.`,
      );
    }
    for (const [i, operation] of operations.entries())
      requireOperation(caller, `circuit.${part}[${i}]`, operation);
    if (part !== 'repeated' && operations.some(isUpload)) {
      throw new ThalwegError(
        `${caller}: circuit.${part} reads the input. Move that gate to circuit.repeated.`,
      );
    }
  }
  if (!repeated.some(isUpload) || !unroll(circuit, 1).some(isLearned)) {
    throw new ThalwegError(
      `${caller}: a circuit needs a rotation by 'input' or 'acosInput', and one by 'learned'. Add the one that is missing.`,
    );
  }
}

export function requireCircuit(
  caller: string,
  circuit: CircuitName | QuantumCircuit,
  repetitions: number,
): void {
  if (typeof circuit === 'object' && circuit !== null && !Array.isArray(circuit))
    requireCustomCircuit(caller, circuit);
  else
    requireOneOf(Object.keys(CIRCUITS))(caller, {
      'circuit, unless it is { opening, repeated, closing },': circuit,
    });
  requirePositiveCount(caller, { repetitions });
  const { opening, repeated, closing } = partsOf(circuit);
  const gates = opening.length + repetitions * repeated.length + closing.length;
  if (gates > MOST_GATES) {
    throw new ThalwegError(
      `${caller}: a circuit may have ${MOST_GATES} gates, got ${gates} in ${repetitions} repetitions. Use fewer repetitions.`,
    );
  }
}
