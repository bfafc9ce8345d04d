import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { build } from '../build.js';
import {
  overRows,
  requireIndex,
  requireInterval,
  requireList,
  requireObject,
  requireRows,
} from '../check.js';
import { positions, total } from '../lists.js';
import { type KanOptions, kan } from '../network/kan.js';
import type { Kan } from '../network/network.js';

/** How one input is divided. */
export interface DomainAxis {
  readonly range: readonly [low: number, high: number];
  /** How many overlapping windows cover the range. With 1, the input is only rescaled. */
  readonly count: number;
}

/** The options of {@link multiDomainKan}. */
export interface MultiDomainKanOptions extends KanOptions {
  /** One for each input. There is a network for each combination of windows, up to 1,024. */
  domains: readonly DomainAxis[];
}

/** A KAN for each of several overlapping domains, blended into one function. */
export interface MultiDomainKan extends Module {
  readonly inputs: number;
  readonly outputs: number;
  /** One for each domain, with the last input's window changing fastest. */
  readonly networks: readonly Kan[];
  readonly flops: number;
  /** The weight of each network, from `[n, inputs]` to `[n, domains]`. Each row sums to 1. */
  weights(x: tf.Tensor): tf.Tensor;
  /** What the network of that domain reads: `x`, scaled so that the domain is [−1, 1] on each axis. */
  localInputs(x: tf.Tensor, domain: number): tf.Tensor;
  /** Updates each network's grids from the rows in its domain. One with no rows is left as it is. */
  updateGrid(x: tf.Tensor): void;
}

interface Windows {
  readonly centres: number[];
  readonly radius: number;
}

const CALLER = 'multiDomainKan';
const MOST_DOMAINS = 1024;
/** A window's radius, as a share of the distance between centres. */
const REACH = 0.95;
const FLOPS_PER_WINDOW = 9;

function requireDomains(domains: readonly DomainAxis[], inputs: unknown): void {
  requireList(CALLER, 'domains', domains);
  if (domains.length !== inputs) {
    throw new ThalwegError(
      `${CALLER}: domains must have an entry for each of ${inputs} inputs, got ${domains.length}. ` +
        'Give `count: 1` to one that is not divided.',
    );
  }
  for (const [i, axis] of domains.entries()) {
    requireObject(CALLER, `domains[${i}]`, axis);
    const { range, count, ...rest } = axis;
    requireNoOtherOptions(`${CALLER}, domains[${i}]`, rest);
    requireInterval(CALLER, `domains[${i}].range`, range);
    requirePositiveCount(CALLER, { [`domains[${i}].count`]: count });
  }
  const count = domains.reduce((product, axis) => product * axis.count, 1);
  if (count > MOST_DOMAINS) {
    throw new ThalwegError(
      `${CALLER}: expected at most ${MOST_DOMAINS} domains, got ${count}. Divide fewer inputs.`,
    );
  }
}

function windowsOf({ range: [low, high], count }: DomainAxis): Windows {
  if (count === 1) return { centres: [(low + high) / 2], radius: (high - low) / 2 };
  const spacing = (high - low) / (count - 1);
  return { centres: positions(count).map((j) => low + j * spacing), radius: REACH * spacing };
}

/** ((1 + cos πz)/2)² for |z| < 1, normalised. Beyond the range, the last window has all the weight. */
function axisWeights(column: tf.Tensor, axis: DomainAxis): tf.Tensor {
  const { centres, radius } = windowsOf(axis);
  const z = tf.div(tf.sub(tf.clipByValue(column, ...axis.range), centres), radius);
  const bumps = tf.square(tf.add(tf.cos(tf.mul(tf.clipByValue(z, -1, 1), Math.PI)), 1));
  return tf.div(bumps, tf.sum(bumps, 1, true));
}

/** Σⱼ wⱼ(x) KANⱼ(x): a small network for each of some fixed, overlapping domains, blended by a partition of unity. */
export function multiDomainKan(options: MultiDomainKanOptions): MultiDomainKan {
  requireObject(CALLER, 'options', options);
  const { key, domains, ...each } = options;
  requireKey(CALLER, key);
  requireList(CALLER, 'widths', each.widths, 2);
  requireDomains(domains, each.widths[0]);
  const inputs = domains.length;
  const windows = domains.map(windowsOf);
  const radii = windows.map(({ radius }) => radius);
  const centres = windows.reduce<number[][]>(
    (points, axis) => points.flatMap((point) => axis.centres.map((centre) => [...point, centre])),
    [[]],
  );
  const networks = build((hold) => split(key, centres.length).map((own) => hold(kan({ ...each, key: own }))));

  const local = (x: tf.Tensor, domain: number): tf.Tensor => tf.div(tf.sub(x, centres[domain]), radii);
  const weights = (x: tf.Tensor): tf.Tensor =>
    domains.reduce<tf.Tensor>(
      (earlier, axis, i) => {
        if (axis.count === 1) return earlier;
        const own = axisWeights(tf.slice(x, [0, i], [-1, 1]), axis);
        const [rows, count] = earlier.shape;
        return tf.reshape(tf.mul(tf.expandDims(earlier, 2), tf.expandDims(own, 1)), [
          rows,
          count * axis.count,
        ]);
      },
      tf.ones([x.shape[0], 1]),
    );
  const blend = (x: tf.Tensor): tf.Tensor =>
    tf.addN(
      tf.split(weights(x), networks.length, 1).map((w, j) => tf.mul(w, networks[j].forward(local(x, j)))),
    );

  const module = defineModule({ networks }, (x) => overRows(CALLER, x, inputs, blend));
  const windowFlops = FLOPS_PER_WINDOW * total(domains.map(({ count }) => (count > 1 ? count : 0)));
  return Object.assign(module, {
    inputs,
    outputs: networks[0].outputs,
    networks,
    flops: windowFlops + total(networks.map(({ flops, outputs }) => flops + 3 * inputs + 2 * outputs)),
    weights(x: tf.Tensor): tf.Tensor {
      requireRows(`${CALLER}.weights`, x, inputs);
      return tf.tidy(() => weights(x));
    },
    localInputs(x: tf.Tensor, domain: number): tf.Tensor {
      requireRows(`${CALLER}.localInputs`, x, inputs);
      requireIndex(`${CALLER}.localInputs`, 'domain', domain, networks.length);
      return tf.tidy(() => local(x, domain));
    },
    updateGrid(x: tf.Tensor): void {
      requireRows(`${CALLER}.updateGrid`, x, inputs, 1);
      tf.tidy(() => {
        const shares = weights(x).arraySync() as number[][];
        for (const [j, network] of networks.entries()) {
          const rows = positions(shares.length).filter((row) => shares[row][j] !== 0);
          if (rows.length > 0) network.updateGrid(local(tf.gather(x, rows), j));
        }
      });
    },
  });
}
