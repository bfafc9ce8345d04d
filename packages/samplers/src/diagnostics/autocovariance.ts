import { mean } from '@thalweg/core/internal';
import type { Chains } from './draws.js';

/** The discrete Fourier transform of real sequences of a length that is a power of two, by Stockham's passes. */
function fourier(size: number): (values: Float64Array) => [real: Float64Array, imaginary: Float64Array] {
  const cosines = new Float64Array(size / 2).map((_, k) => Math.cos((2 * Math.PI * k) / size));
  const sines = new Float64Array(size / 2).map((_, k) => -Math.sin((2 * Math.PI * k) / size));
  return (values) => {
    let [re, im, nextRe, nextIm] = Array.from({ length: 4 }, () => new Float64Array(size));
    re.set(values);
    for (let stride = 1; stride < size; stride *= 2) {
      for (let from = 0; from < size / 2; from++) {
        const turn = from & -stride;
        const to = from + turn;
        const dx = re[from] - re[from + size / 2];
        const dy = im[from] - im[from + size / 2];
        nextRe[to] = re[from] + re[from + size / 2];
        nextIm[to] = im[from] + im[from + size / 2];
        nextRe[to + stride] = dx * cosines[turn] - dy * sines[turn];
        nextIm[to + stride] = dx * sines[turn] + dy * cosines[turn];
      }
      [re, im, nextRe, nextIm] = [nextRe, nextIm, re, im];
    }
    return [re, im];
  };
}

/** γ(t) = Σ (xᵢ − x̄)(xᵢ₊ₜ − x̄) / n at every lag, averaged over the chains. It is the transform of their power. */
export function autocovariance(chains: Chains): Float64Array {
  const { length } = chains[0];
  // Padding to twice the length keeps a chain's end from wrapping round to its start.
  const size = 2 ** Math.ceil(Math.log2(2 * length));
  const transform = fourier(size);
  const power = new Float64Array(size);
  for (const chain of chains) {
    const centre = mean(chain);
    const [re, im] = transform(chain.map((value) => value - centre));
    for (let k = 0; k < size; k++) power[k] += re[k] ** 2 + im[k] ** 2;
  }
  const [sums] = transform(power);
  return sums.subarray(0, length).map((sum) => sum / (size * length * chains.length));
}
