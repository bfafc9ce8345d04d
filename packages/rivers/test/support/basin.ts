import { createRiverNetwork } from '../../src/index.js';

/** Two trees, listed in no useful order: a and b join in c, which joins d in e; and f is alone. */
export const basin = createRiverNetwork({
  ids: ['e', 'a', 'f', 'c', 'd', 'b'],
  downstream: [0, 'c', null, 'e', 'e', 'c'],
});
export const k = [5000, 300, 2000, 4000, 900, 7000];
export const x = [0.1, 0.2, 0.3, 0.45, 0.05, 0.25];
export const length = [9000, 300, 2000, 6000, 1500, 12_000];
export const slope = [0.0004, 0.01, 0.002, 0.001, 0.003, 0.002];

/** A storm that reaches each catchment at its own time, over a base flow. */
export function storm(columns, base = 1) {
  return k.map((_, i) =>
    Array.from({ length: columns }, (_, t) => base + 20 * Math.exp(-((t - 1 - i / 2) ** 2))),
  );
}

/** Muskingum routing in float64, a reach at a time. Gives the discharge at each moment from the start. */
export function byFormula({ ids, downstream }, parameters, lateral, dt) {
  const seriesOf = (i) => {
    const above = ids.flatMap((_, j) => (downstream[j] === i ? [seriesOf(j)] : []));
    const entering = (t) => above.reduce((sum, series) => sum + series[t], 0);
    const [wedge, prism] = [parameters.k[i] * parameters.x[i], parameters.k[i] * (1 - parameters.x[i])];
    const series = [0];
    for (const [t, q] of lateral[i].entries()) {
      const known = (dt / 2 - wedge) * (entering(t + 1) + q) + (dt / 2 + wedge) * (entering(t) + q);
      series.push((known + (prism - dt / 2) * series[t]) / (prism + dt / 2));
    }
    return series;
  };
  return ids.map((_, i) => seriesOf(i));
}
