import type { Operation } from './circuit.js';
import { add, mul, type Real, saturatingAcos } from './complex.js';
import { applyGate, FIXED_GATES, ROTATIONS, type StateVector, ZERO_STATE } from './gates.js';

/** A circuit's own numbers, in time order: an angle for each learned gate, and a weight and a bias for each upload. */
export interface Settings<Value extends Real = Real> {
  readonly angles: readonly Value[];
  readonly preWeight?: readonly Value[];
  readonly preBias?: readonly Value[];
}

/** Each gate's angle, or undefined for a gate without one. `upload` turns the input into an angle. */
export function bindAngles<Value extends Real, Upload>(
  operations: readonly Operation[],
  { angles, preWeight, preBias }: Settings<Value>,
  upload: (weight: Value | 1, bias: Value | 0, isAcos: boolean) => Upload,
): (Value | Upload | number | undefined)[] {
  let [learned, uploads] = [0, 0];
  return operations.map(({ angle }) => {
    if (typeof angle !== 'string') return angle;
    if (angle === 'learned') return angles[learned++];
    const index = uploads++;
    return upload(preWeight?.[index] ?? 1, preBias?.[index] ?? 0, angle === 'acosInput');
  });
}

export function encode(x: Real, weight: Real, bias: Real, isAcos: boolean): Real {
  const u = add(mul(weight, x), bias);
  return isAcos ? saturatingAcos(u) : u;
}

/** The state that the circuit leaves, for the input `x`. On numbers alone it runs in float64, without tensors. */
export function simulate(operations: readonly Operation[], settings: Settings, x: Real): StateVector {
  const angles = bindAngles(operations, settings, (...upload) => encode(x, ...upload));
  return operations.reduce(
    (state, { gate, angle }, i) =>
      applyGate(state, angle === undefined ? FIXED_GATES[gate] : ROTATIONS[gate](angles[i] as Real)),
    ZERO_STATE,
  );
}
