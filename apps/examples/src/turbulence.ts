// Two-dimensional turbulence on a periodic square of side 2π, stirred at random, by a pseudo-spectral method:
//   ∂ω/∂t = −u·∇ω + ν∇²ω − αω + f,   u = (∂ψ/∂y, −∂ψ/∂x),   ∇²ψ = −ω.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import type { Frames } from '@thalweg/data';
import { rk4, solveOde } from '@thalweg/integrators';
import { compile, foldIn, normal, scoped } from '@thalweg/tensor';

/** ν, α, and the root mean square of f. */
const [VISCOSITY, DRAG, STIRRING] = [0.005, 0.02, 0.4];
/** How many wave vectors have a length from 2 to 3. */
const STIRRED_MODES = 20;
/** The time between frames, and the frames that are left out while the flow settles. */
const [INTERVAL, SETTLING] = [1, 20];

export interface TurbulenceOptions {
  count: number;
  frames: number;
  /** Grid points on a side. */
  size: number;
}

/** Trajectories of the vorticity ω, each `[frames, size, size, 1]`. The force f is drawn afresh for every interval. */
export function turbulence(key: Key, { count, frames, size }: TurbulenceOptions): Frames[] {
  if (!(size >= 12 && size % 2 === 0)) throw new Error(`The size must be even, and 12 or more, got ${size}.`);
  const indices = [...Array(size).keys()];
  const matrix = (entry: (i: number, j: number) => number): tf.Tensor =>
    tf.tensor(indices.map((i) => indices.map((j) => entry(i, j))));
  const wavenumber = (i: number): number => Math.min(i, size - i);
  const byWavenumber = (gain: (k: number) => number): tf.Tensor =>
    matrix((i, j) => gain(Math.hypot(wavenumber(i), wavenumber(j))));
  const alongX = (x: tf.Tensor, m: tf.Tensor): tf.Tensor =>
    tf.reshape(tf.matMul(tf.reshape(x, [-1, size]), m, false, true), x.shape);
  const alongY = (x: tf.Tensor, m: tf.Tensor): tf.Tensor =>
    tf.transpose(alongX(tf.transpose(x, [0, 2, 1]), m), [0, 2, 1]);

  const values = scoped(() => {
    // Hartley's transform is real and its own inverse, and like Fourier's it makes ∇² diagonal.
    const angle = (2 * Math.PI) / size;
    const hartley = matrix((i, j) => (Math.cos(angle * i * j) + Math.sin(angle * i * j)) / Math.sqrt(size));
    const transform = (x: tf.Tensor): tf.Tensor => alongY(alongX(x, hartley), hartley);
    const slope = matrix((i, j) => (i === j ? 0 : (-1) ** (i - j) / (2 * Math.tan((angle * (i - j)) / 2))));
    const [poisson, damping, unaliased, stirred] = [
      (k: number) => (k > 0 ? 1 / k ** 2 : 0),
      (k: number) => VISCOSITY * k ** 2 + DRAG,
      (k: number) => Number(k < size / 3),
      (k: number) => (k >= 2 && k <= 3 ? (STIRRING * size) / Math.sqrt(STIRRED_MODES) : 0),
    ].map(byWavenumber);

    function rate(modes: tf.Tensor, force: tf.Tensor): tf.Tensor {
      const [omega, psi] = [modes, tf.mul(modes, poisson)].map(transform);
      const advection = tf.sub(
        tf.mul(alongY(psi, slope), alongX(omega, slope)),
        tf.mul(alongX(psi, slope), alongY(omega, slope)),
      );
      return tf.sub(force, tf.add(tf.mul(transform(advection), unaliased), tf.mul(modes, damping)));
    }
    const advance = compile((y0: tf.Tensor, force: tf.Tensor) => {
      const settings = { y0, t0: 0, t1: INTERVAL, solver: rk4, steps: size / 2 };
      return solveOde((_, modes) => rate(modes, force), settings).y;
    });
    const forceAt = (frame: number): tf.Tensor =>
      tf.mul(normal(foldIn(key, frame), [count, size, size]), stirred);

    let modes = tf.mul(forceAt(0), 3);
    const states = Array.from({ length: SETTLING + frames }, (_, frame) => {
      modes = advance(modes, forceAt(frame + 1));
      return transform(modes);
    });
    return tf.unstack(tf.stack(states.slice(SETTLING), 1)).map((states) => states.dataSync() as Float32Array);
  });
  return values.map((own) => ({ shape: [frames, size, size, 1], values: own }));
}
