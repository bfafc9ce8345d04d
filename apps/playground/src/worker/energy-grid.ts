import type { Model } from '@thalweg/estimators';
import { type Box, gridPoints, tableOf } from '../plane.js';

/** The energy over the grid, in nats above that of a uniform density on the box, so that any units look alike. */
export async function energyGrid(model: Model, names: readonly string[], box: Box): Promise<Float32Array> {
  const logArea = Math.log(box.x[1] - box.x[0]) + Math.log(box.y[1] - box.y[0]);
  const logDensities = await model.score(tableOf(gridPoints(box), names));
  return Float32Array.from(logDensities, (logDensity) => -logDensity - logArea);
}
