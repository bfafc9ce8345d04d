import { ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireCount,
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { seededRandom } from './random.js';
import { type Column, type Table, tableFromColumns } from './table.js';

/** The interval that an input is drawn from. */
export type InputRange = readonly [low: number, high: number];

/** From one argument for each input, to one target or a list of them. */
export type TargetFunction = (...inputs: number[]) => number | readonly number[];

/** The options of {@link functionData}. */
export interface FunctionDataOptions {
  /** The range of each input, in the order of the arguments: by name, or as a list, which names them x1, x2 and so on. */
  ranges: Readonly<Record<string, InputRange>> | readonly InputRange[];
  /** The name of the target. Several are numbered from 1. Default `target`. */
  target?: string;
  /** The rows for training. Default 1000. */
  rows?: number;
  /** Default 1000. */
  testRows?: number;
  /** Default 0. */
  seed?: number;
  /** The deviation of the Gaussian noise on the training targets. Test targets are exact. Default 0. */
  noise?: number;
  /** Whether to shift and scale each input so that the training rows have mean 0 and deviation 1. Default false. */
  standardizeInputs?: boolean;
  /** The same for the targets. Default false. */
  standardizeTargets?: boolean;
}

/** Inputs and a function's values there, as arrays and as a table. */
export interface FunctionSamples {
  /** `[rows, inputs]`, as `tf.tensor2d` takes them. */
  readonly inputs: number[][];
  /** `[rows, targets]`. */
  readonly targets: number[][];
  /** Both, as named columns. */
  readonly table: Table;
}

/** Samples of a function, to train on and to test on. */
export interface FunctionData {
  readonly train: FunctionSamples;
  readonly test: FunctionSamples;
}

const MOST_INPUT_VALUES = 10_000_000;

function namedRanges(caller: string, ranges: FunctionDataOptions['ranges']): [string, InputRange][] {
  const entries: [string, InputRange][] = Array.isArray(ranges)
    ? Array.from(ranges, (range, i) => [`x${i + 1}`, range])
    : Object.entries(ranges ?? {});
  const bad = entries.find(
    ([, range]) =>
      !Array.isArray(range) || range.length !== 2 || !range.every(Number.isFinite) || range[0] > range[1],
  );
  if (entries.length > 0 && !bad) return entries;
  throw new ThalwegError(
    `${caller}: ranges must give each input a finite [low, high], as in { x: [-1, 1] }, got ` +
      `${bad ? `${String(bad[1])} for ${JSON.stringify(bad[0])}` : 'none'}.`,
  );
}

/** Standardises `train` in place, and gives `test` the same shift and scale. A constant column is only shifted. */
function standardize(train: number[][], test: number[][]): void {
  for (const [c, first] of train[0].entries()) {
    const mean = first + train.reduce((sum, row) => sum + (row[c] - first), 0) / train.length;
    const deviation = Math.sqrt(train.reduce((sum, row) => sum + (row[c] - mean) ** 2, 0) / train.length);
    for (const rows of [train, test]) for (const row of rows) row[c] = (row[c] - mean) / (deviation || 1);
  }
}

function columnsOf(names: readonly string[], rows: readonly number[][]): Column[] {
  return names.map((name, c) => ({ name, type: 'number', values: Float64Array.from(rows, (row) => row[c]) }));
}

/** {@link functionData}, with errors in the name of `caller`. */
export function sampleFunction(
  caller: string,
  f: TargetFunction,
  options: FunctionDataOptions,
): FunctionData {
  const {
    ranges,
    target = 'target',
    rows = 1000,
    testRows = 1000,
    seed = 0,
    noise = 0,
    standardizeInputs = false,
    standardizeTargets = false,
    ...rest
  } = { ...options };
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { f });
  requirePositiveCount(caller, { rows });
  requireCount(caller, { testRows });
  requireNonNegative(caller, { noise });
  requireBoolean(caller, { standardizeInputs, standardizeTargets });
  if (typeof target !== 'string')
    throw new ThalwegError(`${caller}: target must be a name, got ${String(target)}.`);
  const named = namedRanges(caller, ranges);
  const size = (rows + testRows) * named.length;
  if (size > MOST_INPUT_VALUES) {
    throw new ThalwegError(`${caller}: rows times inputs can be at most ${MOST_INPUT_VALUES}, got ${size}.`);
  }

  let width: number | undefined;
  const targetsAt = (point: number[]): number[] => {
    const values = [f(...point)].flat();
    width ??= Math.max(values.length, 1);
    if (values.length === width && values.every(Number.isFinite)) return values;
    throw new ThalwegError(
      `${caller}: expected ${width === 1 ? 'a finite number' : `${width} finite numbers`} at each point, got ` +
        `${values.map(String).join(', ') || 'none'} at (${point.join(', ')}). Keep the ranges inside the function's domain.`,
    );
  };
  // Each has its own stream, so that no setting changes the draws of another.
  const seeds = seededRandom(caller, seed);
  const [forTraining, forTests, forNoise] = [0, 1, 2].map(() =>
    seededRandom(
      caller,
      Math.floor(seeds.uniform() * 2 ** 32) * 2 ** 21 + Math.floor(seeds.uniform() * 2 ** 21),
    ),
  );
  const [train, test] = [forTraining, forTests].map((random, part) => {
    const inputs = Array.from({ length: part === 0 ? rows : testRows }, () =>
      named.map(([, [low, high]]) => low + (high - low) * random.uniform()),
    );
    return { inputs, targets: inputs.map(targetsAt) };
  });
  train.targets = train.targets.map((row) => row.map((value) => value + noise * forNoise.normal()));
  if (standardizeInputs) standardize(train.inputs, test.inputs);
  if (standardizeTargets) standardize(train.targets, test.targets);

  const inputNames = named.map(([name]) => name);
  const targetNames = train.targets[0].map((_, i) => (width === 1 ? target : `${target}${i + 1}`));
  const clash = targetNames.find((name) => inputNames.includes(name));
  if (clash !== undefined) {
    throw new ThalwegError(
      `${caller}: an input and a target are both named ${JSON.stringify(clash)}. Set \`target\`.`,
    );
  }
  const withTable = ({ inputs, targets }: typeof train): FunctionSamples => ({
    inputs,
    targets,
    table: tableFromColumns([...columnsOf(inputNames, inputs), ...columnsOf(targetNames, targets)]),
  });
  return { train: withTable(train), test: withTable(test) };
}

/** Rows for training and for testing, with inputs drawn uniformly from their ranges, and `f` of them as targets. */
export function functionData(f: TargetFunction, options: FunctionDataOptions): FunctionData {
  return sampleFunction('functionData', f, options);
}
