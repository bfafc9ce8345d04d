// RAPID's example basin. Its discharge is RAPID's own. Its channels, attributes and gauges here are simulated.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { formatCsv, parseTable } from '@thalweg/data';
import {
  inflowFromTable,
  muskingum,
  muskingumCunge,
  riverFromRapid,
  route,
  summedInflow,
  tableFromRiver,
} from '@thalweg/rivers';
import { grad, init, key, normal, permutation, uniform } from '@thalweg/tensor';
import { afterAll, expect, test } from 'vitest';
import { main } from '../../src/index.js';

const folder = mkdtempSync(join(tmpdir(), 'thalweg-route-'));
afterAll(() => rmSync(folder, { recursive: true }));
await init({ threads: 1 });

const real = (name) => join(process.env.THALWEG_DATA_DIR, 'river', `${name}.csv`);
const own = (name) => join(folder, name);
const read = (path) => parseTable(readFileSync(path, 'utf8'));
const thalweg = (...words) =>
  main(['route', ...words, ...'--dt 900 --interval 10800 --threads 1 --out'.split(' '), own('out.csv')]);
const total = (values) => values.reduce((a, b) => a + b, 0);

const TIMING = { dt: 900, interval: 10_800 };
const INFLOW = real('lateral_inflow_m3');
const RAPID = [real('rapid_connect'), INFLOW, '--k', real('k'), '--x', real('x')];
const { network, scheme } = riverFromRapid({
  connectivity: read(RAPID[0]),
  k: read(real('k')),
  x: read(real('x')),
});
const { ids } = network;
const { columns, values } = inflowFromTable(network, read(INFLOW), { volumeInterval: TIMING.interval });
const inflow = tf.tensor2d(values, [4168, 16]);
const { k } = scheme.parameters;

const upstreamCounts = summedInflow(network, tf.ones([ids.length, 1])).dataSync();
const [forest, relief, decoy] = uniform(key(1), [3, ids.length]).arraySync();
const channels = { length: k, slope: relief.map((u, i) => 0.002 * (0.5 + u) * upstreamCounts[i] ** -0.3) };
const size = (i) => Math.log(upstreamCounts[i]) / Math.log(Math.max(...upstreamCounts));

test("the discharge is RAPID's", async () => {
  expect(await thalweg(...RAPID)).toBe(0);
  const [ours, theirs] = [own('out.csv'), real('qout_rapid_m3s')].map((path) => read(path).columns);
  expect(ours.map(({ name }) => name)).toEqual(theirs.map(({ name }) => name));
  const errors = theirs.flatMap((column, t) =>
    [...column.values].map((value, i) => Math.abs(value - ours[t].values[i])),
  );
  const worst = errors.reduce((a, b) => Math.max(a, b));
  console.log(`The largest of ${errors.length - ids.length} differences is ${worst.toPrecision(2)} m³/s.`);
  expect(worst).toBeLessThan(1e-3);
});

test.each([
  ['muskingum', 'k', k, (values) => muskingum({ ...scheme.parameters, k: values })],
  [
    'muskingum-cunge',
    'roughness',
    forest.map((u) => 0.03 + 0.05 * u),
    (roughness) => muskingumCunge({ ...channels, roughness }),
  ],
])('%s conserves mass, and has the gradient by %s of finite differences', (method, _, given, make) => {
  const at = tf.tensor(Float32Array.from(given));
  const { discharge, state } = route(network, make(at), inflow, TIMING);
  const outlets = [...ids.keys()].filter((i) => network.downstream[i] < 0);
  const [means, last] = [discharge, state.discharge].map((flow) =>
    total(tf.gather(flow, outlets).dataSync()),
  );
  const accounted = TIMING.interval * means + (TIMING.dt / 2) * last + total(state.storage.dataSync());
  const lost = Math.abs(accounted / (TIMING.interval * total(values)) - 1);

  const squares = (x) => tf.square(route(network, make(x), inflow, TIMING).discharge);
  const direction = tf.mul(at, uniform(key(2), at.shape));
  const [up, down] = [0.005, -0.005].map((step) =>
    total(squares(tf.add(at, tf.mul(step, direction))).dataSync()),
  );
  const error = Math.abs(total(tf.mul(grad(squares)(at), direction).dataSync()) / ((up - down) / 0.01) - 1);
  console.log(
    `${method}: the volume is off by ${lost.toPrecision(1)}, and the gradient by ${error.toPrecision(1)}.`,
  );
  expect(lost).toBeLessThan(1e-5);
  expect(error).toBeLessThan(2e-3);
});

/** 80 reaches that drain at least 10. A fifth of the values are gaps, and the rest have 1% of noise. */
function writeGauges(planted) {
  const order = [...permutation(key(3), ids.length).dataSync()];
  const flows = route(network, planted, inflow, TIMING).discharge;
  const rows = tf.mul(flows, tf.add(1, tf.mul(0.01, normal(key(4), flows.shape)))).arraySync();
  const gaps = tf.less(uniform(key(5), flows.shape), 0.2).arraySync();
  const reaches = order
    .filter((i) => upstreamCounts[i] >= 10 && rows[i].some((flow) => flow > 0.01))
    .slice(0, 80);
  const lines = reaches.map((i) => [ids[i], ...rows[i].map((flow, t) => (gaps[i][t] ? '' : flow))]);
  writeFileSync(own('gauges.csv'), [['id', ...columns], ...lines].join('\n'));
  return reaches.slice(0, 20).map((i) => ids[i]);
}

test.each([
  [
    'channels',
    [own('network.csv'), INFLOW, '--inflow-unit', 'm3'],
    muskingumCunge({
      ...channels,
      roughness: forest.map((u) => 0.035 + 0.13 * u * u),
      widthScale: ids.map((_, i) => 12 + 70 * size(i)),
      widthExponent: relief.map((u) => 0.2 + 0.4 * u),
    }),
  ],
  [
    'k and x',
    RAPID,
    muskingum({ k: k.map((value, i) => value * (1 + 3 * forest[i] ** 2)), x: relief.map((u) => 0.3 * u) }),
  ],
])('planted %s are calibrated, as held-out gauges show', async (name, inputs, planted) => {
  writeFileSync(own('network.csv'), formatCsv(tableFromRiver({ network, scheme: muskingumCunge(channels) })));
  const attributes = ids.map((id, i) => [id, forest[i], relief[i], upstreamCounts[i], decoy[i]]);
  writeFileSync(own('attributes.csv'), ['id,forest,relief,upstream,decoy', ...attributes].join('\n'));
  const files = [
    '--attributes',
    own('attributes.csv'),
    '--gauges',
    own('gauges.csv'),
    '--metrics',
    own('scores.json'),
  ];
  expect(await thalweg(...inputs, ...files, '--calibrate', '--holdout', writeGauges(planted).join())).toBe(0);

  const { heldOut } = JSON.parse(readFileSync(own('scores.json'), 'utf8'));
  const worst = (label) => Math.min(...heldOut.gauges.map(({ scores }) => scores[label].nse));
  for (const [label, { nse }] of Object.entries(heldOut.median))
    console.log(`${name}, ${label}: median NSE ${nse.toFixed(3)}, worst ${worst(label).toFixed(3)}.`);
  expect(worst('calibrated')).toBeGreaterThan(0.95);
  expect(heldOut.gauges.filter(({ scores }) => scores.calibrated.nse <= scores.routed.nse)).toEqual([]);
});
