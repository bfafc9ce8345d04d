// The kind point-cloud with its defaults, on 200 synthetic shapes, against 100 others. One thread.
// node benchmarks/dist/studies/point-clouds.js FAMILY[+FAMILY...]...
import * as tf from '@tensorflow/tfjs-core';
import { fit } from '@thalweg/estimators';
import {
  compareClouds,
  normalizePoints,
  type ShapeFamily,
  samplePoints,
  syntheticShape,
  tableFromClouds,
} from '@thalweg/geometry/point-clouds';
import { init } from '@thalweg/tensor';

const [SEEN, UNSEEN, POINTS] = [200, 100, 2048];

await init({ threads: 1 });
for (const name of process.argv.slice(2)) {
  const families = name.split('+') as ShapeFamily[];
  const labels = Array.from({ length: SEEN + UNSEEN }, (_, i) => families[i % families.length]);
  const clouds = labels.map((family, seed) =>
    samplePoints(syntheticShape(family, { seed }), POINTS, { seed }),
  );
  const part = (from: number, to?: number) =>
    tableFromClouds(clouds.slice(from, to), { labels: labels.slice(from, to) });

  const start = process.cpuUsage();
  using model = (await fit(part(0, SEEN), { kind: 'point-cloud' })).model;
  const { user, system } = process.cpuUsage(start);
  const metrics = await model.evaluate(part(SEEN));
  console.log(name, { seconds: (user + system) / 1e6, ...metrics });

  // What a perfect model would reach: shapes of the same families in place of its samples.
  const [others, unseen] = [clouds.slice(0, UNSEEN), clouds.slice(SEEN)].map((some) =>
    tf.tensor(
      some.flatMap((cloud) => [...normalizePoints(cloud.subarray(0, 3 * metrics.points)).points]),
      [UNSEEN, metrics.points, 3],
    ),
  );
  console.log(`${name}, real shapes`, await compareClouds(others, unseen));
}
