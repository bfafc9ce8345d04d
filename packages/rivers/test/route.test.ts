import * as tf from '@tensorflow/tfjs-core';
import { compile, grad, init } from '@thalweg/tensor';
import { afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import {
  channelFlow,
  createRiverNetwork,
  gaugeSubnetwork,
  muskingum,
  muskingumCunge,
  route,
  shiftScheme,
  summedInflow,
} from '../src/index.js';
import { basin, byFormula, k, length, slope, storm, x } from './support/basin.js';

beforeAll(() => init({ threads: 1 }));
beforeEach(() => void tf.engine().startScope());
afterEach(() => tf.engine().endScope());

const sum = (values) => [...values].reduce((a, b) => a + b, 0);
const gap = (a, b) => tf.max(tf.abs(tf.sub(a, b))).dataSync()[0];
const SCHEMES = { muskingum: muskingum({ k, x }), cunge: muskingumCunge({ length, slope }) };

test.each([
  ['at the end of each step', 300, undefined],
  ['as the mean over an interval', 23, 12],
])('Muskingum routing gives the discharge of its formula %s', (_, columns, steps) => {
  const lateral = storm(columns);
  const held = lateral.map((row) => row.flatMap((q) => Array(steps ?? 1).fill(q)));
  const expected = byFormula(basin, { k, x }, held, 900).map((series) =>
    lateral[0].map((_, t) => (steps ? sum(series.slice(t * steps, (t + 1) * steps)) / steps : series[t + 1])),
  );
  const { discharge } = route(basin, SCHEMES.muskingum, tf.tensor(lateral), {
    dt: 900,
    interval: steps && 900 * steps,
  });
  expect(gap(discharge, expected)).toBeLessThan(1e-4);
});

describe.each(Object.entries(SCHEMES))('%s', (name, scheme) => {
  test('conserves mass, through a flood in dry channels and after it', () => {
    for (const columns of [4, 1500]) {
      const inflow = tf.tensor(storm(columns, 0));
      const { discharge, state } = route(basin, scheme, inflow, { dt: 900 });
      const [series, last] = [discharge, state.discharge].map((flow) =>
        sum(tf.gather(flow, [0, 2]).dataSync()),
      );
      const [entered, left] = [900 * sum(inflow.dataSync()), 900 * (series - last / 2)];
      expect((left + sum(state.storage.dataSync())) / entered).toBeCloseTo(1, 5);
      if (columns > 4) expect(left / entered).toBeCloseTo(1, 2);
      if (name === 'cunge') expect(tf.min(discharge).arraySync()).toBeGreaterThanOrEqual(0);
    }
  });

  test('keeps a steady flow, which is the summed inflow', () => {
    const inflow = tf.tile(tf.tensor([1, 2, 4, 8, 16, 32], [6, 1]), [1, 4]);
    const sums = tf.tensor([59, 2, 4, 42, 16, 32], [6, 1]);
    expect(gap(summedInflow(basin, inflow), sums)).toBe(0);
    expect(gap(route(basin, scheme, inflow, { dt: 900, start: 'steady' }).discharge, sums)).toBeLessThan(
      1e-4,
    );
  });

  test('goes on from its last state as if it had not stopped', () => {
    const inflow = tf.tensor(storm(8));
    const [early, late] = tf.split(inflow, 2, 1);
    const first = route(basin, scheme, early, { dt: 900 });
    const second = route(basin, scheme, late, { dt: 900, start: first.state });
    const whole = route(basin, scheme, inflow, { dt: 900 }).discharge;
    expect(gap(tf.concat([first.discharge, second.discharge], 1), whole)).toBeLessThan(1e-4);
  });

  const given = () => ({ shifts: tf.fill([6, name === 'cunge' ? 3 : 2], 0.3), inflow: tf.tensor(storm(4)) });
  const lossFor = (options) => (at) => {
    const { discharge, state } = route(basin, shiftScheme(scheme, at.shifts), at.inflow, options);
    return tf.add(tf.mean(tf.square(discharge)), tf.mean(tf.mul(1e-3, state.storage)));
  };

  test.each([{ dt: 900, interval: 1800, start: 'steady' }])(
    'has the gradient of finite differences, with %o',
    (options) => {
      const [loss, at] = [compile(lossFor(options)), given()];
      const slopes = grad(loss)(at);
      for (const [field, values] of Object.entries(at)) {
        const step = field === 'shifts' ? 0.01 : 0.03;
        const moved = (i, by) =>
          loss({
            ...at,
            [field]: tf.tensor(
              values.dataSync().map((v, j) => v + (i === j ? by : 0)),
              values.shape,
            ),
          }).dataSync()[0];
        const differences = Array.from(
          { length: values.size },
          (_, i) => (moved(i, step) - moved(i, -step)) / (2 * step),
        );
        expect(gap(tf.reshape(slopes[field], [-1]), differences)).toBeLessThan(
          0.005 * Math.max(...differences.map(Math.abs)),
        );
      }
    },
  );
});

test('the channel has the depth, width and speeds that its formulas give', () => {
  const flow = channelFlow(muskingumCunge({ length: 5000, slope: 0.001 }), tf.tensor([10]));
  expect(flow.depth.dataSync()[0]).toBeCloseTo(0.835597, 5);
  expect(flow.topWidth.dataSync()[0]).toBeCloseTo(21 * Math.sqrt(0.835597), 4);
  expect(flow.velocity.dataSync()[0]).toBeCloseTo(0.6 * 1.280156, 5);
  expect(flow.celerity.dataSync()[0]).toBeCloseTo(1.0865, 3);
});

test('Muskingum-Cunge moves and spreads a small wave as the diffusion equation does', () => {
  const [count, reach, fall, base, dt] = [21, 2000, 0.001, 50, 900];
  const ids = Array.from({ length: count }, (_, i) => i + 1);
  const chain = createRiverNetwork({ ids, downstream: ids.map((id) => (id < count ? id + 1 : 0)) });
  const scheme = muskingumCunge({ length: reach, slope: fall });
  const wave = Array.from({ length: 100 }, (_, t) => base + Math.exp(-(((t - 12) / 4) ** 2)));
  const inflow = tf.pad(tf.tensor([wave]), [
    [0, count - 1],
    [0, 0],
  ]);
  const rows = route(chain, scheme, inflow, { dt, start: 'steady' }).discharge.arraySync();
  const [top, bottom] = [rows[0], rows[count - 1]].map((row) => {
    const excess = row.map((q) => (q - base > 0.001 ? q - base : 0));
    const mean = (f) => sum(excess.map((q, t) => q * f(t * dt))) / sum(excess);
    const time = mean((t) => t);
    return { time, variance: mean((t) => (t - time) ** 2) };
  });
  const flow = channelFlow(scheme, tf.tensor([base]));
  const [celerity, width] = [flow.celerity, flow.topWidth].map((value) => value.dataSync()[0]);
  const distance = (count - 1) * reach;
  expect((bottom.time - top.time) / (distance / celerity)).toBeCloseTo(1, 1);
  const spread = (bottom.variance - top.variance) / ((distance * base) / (width * fall * celerity ** 3));
  expect(Math.abs(spread - 1)).toBeLessThan(0.15);
});

test('a sub-network has the same discharge at its gauges', () => {
  const { network, reaches, gauges } = gaugeSubnetwork(basin, ['f', 'c']);
  expect(network.ids).toEqual(['a', 'f', 'c', 'b']);
  const inflow = tf.tensor(storm(4));
  const scheme = muskingum({ k: tf.gather(k, reaches), x: tf.gather(x, reaches) });
  const part = route(network, scheme, tf.gather(inflow, reaches), { dt: 900 }).discharge;
  const whole = route(basin, SCHEMES.muskingum, inflow, { dt: 900 }).discharge;
  expect(gap(tf.gather(part, gauges), tf.gather(whole, [2, 3]))).toBeLessThan(1e-5);
});

test('a shift of 0 keeps the parameters, and no shift takes them out of their ranges', () => {
  const [same, high] = [0, 1000].map((by) => shiftScheme(SCHEMES.cunge, tf.fill([6, 3], by)).parameters);
  const learned = ({ roughness, widthScale, widthExponent }) =>
    tf.stack([roughness, widthScale, widthExponent], 1);
  expect(gap(tf.div(learned(same), [0.03, 21, 0.5]), 1)).toBeLessThan(1e-5);
  expect(gap(tf.div(learned(high), [0.25, 200, 1]), 1)).toBeLessThan(1e-5);
});

test.each([
  [muskingum({ k: k.with(3, -1), x }), {}, /k must be a positive number of seconds, but reach "c" has -1/],
  [muskingum({ k, x: 0.6 }), {}, /x must be a number from 0 to 0.5/],
  [muskingum({ k: [1, 2], x }), {}, /one for each of the 6 reaches, got 2 values/],
  [muskingumCunge({ length }), {}, /slope must be/],
  [{ k, x }, {}, /expected a scheme/],
  [SCHEMES.muskingum, { interval: 1000 }, /whole number of steps/],
  [SCHEMES.muskingum, { interval: 100 }, /whole number of steps/],
  [SCHEMES.muskingum, { start: 'wet' }, /start must be/],
  [SCHEMES.muskingum, { steps: 3 }, /no option "steps"/],
])('bad settings are refused (%#)', (scheme, options, message) => {
  expect(() => route(basin, scheme, tf.ones([6, 2]), { dt: 900, ...options })).toThrow(message);
});

test('inflow of another shape, or with a gap, is refused', () => {
  expect(() => summedInflow(basin, tf.ones([2, 6]))).toThrow(/shape \[6, steps\]/);
  const gapped = tf.tensor(storm(2).with(1, [1, Number.NaN]));
  expect(() => route(basin, SCHEMES.cunge, gapped, { dt: 1 })).toThrow(/reach "a" has NaN at step 1/);
});

test.each([60, 3600, 86_400])(
  'with steps of %i s, Muskingum-Cunge neither dips ahead of a rise nor rings after it',
  (dt) => {
    const inflow = tf.tensor(k.map(() => Array.from({ length: 40 }, (_, t) => (t > 0 ? 2 : 1))));
    const { discharge } = route(basin, SCHEMES.cunge, inflow, { dt, start: 'steady' });
    const rise = tf.div(discharge, summedInflow(basin, tf.ones([6, 1])));
    expect(tf.min(rise).arraySync()).toBeGreaterThan(0.999);
    expect(tf.max(rise).arraySync()).toBeLessThan(2.05);
  },
);
