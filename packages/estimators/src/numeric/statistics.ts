import { mean } from '@thalweg/core/internal';

/** The mean and standard deviation, with no overflow at a huge scale and no lost digits at a huge offset. */
export function moments(values: Float64Array): { mean: number; deviation: number } {
  const [origin] = values;
  const unit = values.reduce((most, x) => Math.max(most, Math.abs(x - origin)), 0) || 1;
  const scaled = values.map((x) => (x - origin) / unit);
  const centre = mean(scaled);
  const variance = mean(scaled.map((x) => (x - centre) ** 2));
  return { mean: origin + centre * unit, deviation: Math.sqrt(variance) * unit };
}

/** Turns log weights into shares that sum to 1, in place, and gives log Σ exp. */
export function softmaxInPlace(logs: Float64Array): number {
  let most = Number.NEGATIVE_INFINITY;
  for (let k = 0; k < logs.length; k++) if (logs[k] > most) most = logs[k];
  let total = 0;
  for (let k = 0; k < logs.length; k++) {
    // Below this a term is lost in rounding, and exp is the slow part.
    logs[k] = logs[k] < most - 37 ? 0 : Math.exp(logs[k] - most);
    total += logs[k];
  }
  for (let k = 0; k < logs.length; k++) logs[k] /= total;
  return most + Math.log(total);
}
