import * as tf from '@tensorflow/tfjs-core';
import { type Energy, ThalwegError } from '@thalweg/core';
import {
  requireFinite,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { grad, scan, scoped, valueAndGrad } from '@thalweg/tensor';
import { checkedEnergy, describeValue } from '@thalweg/tensor/internal';

/** A batch of states. All but `energy`, which is `[n]`, are `[n, ...event]`. */
export interface PhasePoint {
  readonly position: tf.Tensor;
  readonly momentum: tf.Tensor;
  /** The value here of the function that the integrator was built on. */
  readonly energy: tf.Tensor;
  /** Its gradient with respect to the position. */
  readonly gradient: tf.Tensor;
}

/** A phase point, with what is left of the implicit solve that gave it. */
export interface ImplicitPhasePoint extends PhasePoint {
  /** `[n]`: the most that the last sweeps of the last step moved a coordinate x, over 1 + |x|. Small if they converged. */
  readonly residual: tf.Tensor;
}

/** The points that it gives have only the fields of `Point`, and their tensors are the caller's to dispose. */
export interface SymplecticIntegrator<Point extends PhasePoint = PhasePoint> {
  init(position: tf.Tensor, momentum: tf.Tensor): Point;
  /** The step size is a number, a scalar or `[n]`. A negative one goes back in time. */
  step(point: PhasePoint, stepSize: number | tf.Tensor): Point;
}

/** The options of {@link leapfrog}. */
export interface LeapfrogOptions {
  /** ∂K/∂p, the inverse mass times the momentum. Default the momentum itself. */
  velocity?: (momentum: tf.Tensor) => tf.Tensor;
}

/** H(q, p): two tensors `[n, ...event]` to `[n]`. */
export type Hamiltonian = (position: tf.Tensor, momentum: tf.Tensor) => tf.Tensor;

/** The options of {@link generalizedLeapfrog}. */
export interface GeneralizedLeapfrogOptions {
  /** Fixed-point iterations for each of the two implicit equations. Default 8. */
  sweeps?: number;
}

function requireLike(caller: string, name: string, value: unknown, position: unknown): tf.Tensor {
  if (!(position instanceof tf.Tensor) || position.rank === 0) {
    throw new ThalwegError(`${caller}: position must be a batch [n, ...], got ${describeValue(position)}.`);
  }
  if (value instanceof tf.Tensor && tf.util.arraysEqual(value.shape, position.shape)) return value;
  throw new ThalwegError(
    `${caller}: ${name} must be ${describeValue(position)}, like the position, got ${describeValue(value)}.`,
  );
}

/** The step size in a shape that broadcasts over the rows of `position`. */
function byRow(caller: string, stepSize: number | tf.Tensor, { shape }: tf.Tensor): tf.Tensor {
  if (!(stepSize instanceof tf.Tensor)) {
    requireFinite(caller, { stepSize });
    if (stepSize === 0) throw new ThalwegError(`${caller}: stepSize must not be 0.`);
    return tf.scalar(stepSize);
  }
  if (stepSize.rank === 0) return stepSize;
  if (stepSize.rank === 1 && stepSize.size === shape[0]) {
    return tf.reshape(stepSize, [shape[0], ...shape.slice(1).fill(1)]);
  }
  throw new ThalwegError(
    `${caller}: stepSize must be a scalar, or [${shape[0]}] with one for each row, got ${describeValue(stepSize)}.`,
  );
}

/**
 * The Störmer–Verlet method for H = E(q) + K(p): p ← p − ½h∇E(q), q ← q + h ∂K/∂p, p ← p − ½h∇E(q).
 * It has order 2, is reversible and keeps volume. A point carries ∇E, so a step costs one gradient.
 */
export function leapfrog(energy: Energy, options: LeapfrogOptions = {}): SymplecticIntegrator {
  const caller = 'leapfrog';
  const { velocity = (momentum: tf.Tensor): tf.Tensor => momentum, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { velocity });
  const evaluate = valueAndGrad(checkedEnergy(caller, energy));

  return {
    init: (position, momentum) =>
      scoped(() => {
        requireLike(caller, 'momentum', momentum, position);
        const { value, grad: gradient } = evaluate(position);
        return { position: tf.clone(position), momentum: tf.clone(momentum), energy: value, gradient };
      }),
    step: (point, stepSize) =>
      scoped(() => {
        requireLike(caller, 'momentum', point.momentum, point.position);
        const h = byRow(caller, stepSize, point.position);
        const half = tf.mul(0.5, h);
        const midway = tf.sub(point.momentum, tf.mul(half, point.gradient));
        const speed = requireLike(caller, 'the velocity', velocity(midway), point.position);
        const position = tf.add(point.position, tf.mul(h, speed));
        const { value, grad: gradient } = evaluate(position);
        return { position, momentum: tf.sub(midway, tf.mul(half, gradient)), energy: value, gradient };
      }),
  };
}

/** Iterates x ← update(x), and measures each row's last move. */
function fixedPoint(
  update: (x: tf.Tensor) => tf.Tensor,
  start: tf.Tensor,
  sweeps: number,
): [solution: tf.Tensor, residual: tf.Tensor] {
  const before =
    sweeps > 1 ? scan((x) => ({ state: update(x) }), start, { length: sweeps - 1 }).state : start;
  const after = update(before);
  const moves = tf.div(tf.abs(tf.sub(after, before)), tf.add(1, tf.abs(after)));
  const residual = tf.max(tf.reshape(moves, [start.shape[0], -1]), 1);
  return [after, tf.where(tf.isNaN(residual), Infinity, residual)];
}

/**
 * Leapfrog for an H(q, p) that does not separate, as on a Riemannian manifold:
 * p½ = p − ½h ∂H/∂q(q, p½), q′ = q + ½h (∂H/∂p(q, p½) + ∂H/∂p(q′, p½)), p′ = p½ − ½h ∂H/∂q(q′, p½).
 * It has order 2. It is reversible and keeps volume as far as the sweeps converge, which `residual` tells.
 */
export function generalizedLeapfrog(
  hamiltonian: Hamiltonian,
  { sweeps = 8, ...rest }: GeneralizedLeapfrogOptions = {},
): SymplecticIntegrator<ImplicitPhasePoint> {
  const caller = 'generalizedLeapfrog';
  requireFunction(caller, { hamiltonian });
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { sweeps });
  const total: Hamiltonian = (q, p) => checkedEnergy(caller, (x) => hamiltonian(x, p))(q);
  const evaluate = valueAndGrad(total);
  const slope = grad(total);
  const velocity = grad((p: tf.Tensor, q: tf.Tensor) => total(q, p));
  const pointAt = (position: tf.Tensor, momentum: tf.Tensor, residual: tf.Tensor): ImplicitPhasePoint => {
    const { value, grad: gradient } = evaluate(position, momentum);
    return { position, momentum, energy: value, gradient, residual };
  };

  return {
    init: (position, momentum) =>
      scoped(() => {
        requireLike(caller, 'momentum', momentum, position);
        return pointAt(tf.clone(position), tf.clone(momentum), tf.zeros([position.shape[0]]));
      }),
    step: ({ position: q, momentum: p, gradient }, stepSize) =>
      scoped(() => {
        requireLike(caller, 'momentum', p, q);
        const half = tf.mul(0.5, byRow(caller, stepSize, q));
        const kick = (from: tf.Tensor, by: tf.Tensor): tf.Tensor => tf.sub(from, tf.mul(half, by));
        const [midway, first] = fixedPoint((guess) => kick(p, slope(q, guess)), kick(p, gradient), sweeps);
        const outset = velocity(midway, q);
        const drift = (arrival: tf.Tensor): tf.Tensor => tf.add(q, tf.mul(half, tf.add(outset, arrival)));
        const [position, second] = fixedPoint(
          (guess) => drift(velocity(midway, guess)),
          drift(outset),
          sweeps,
        );
        return pointAt(position, kick(midway, slope(position, midway)), tf.maximum(first, second));
      }),
  };
}
