import { ThalwegError } from '@thalweg/core';
import type { RoutingMethod } from '@thalweg/rivers';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { EngineFlags } from '../engine.js';
import { outOption, wholeNumber } from '../flags.js';
import { addReaderFlags, type ReaderFlags } from '../reader.js';

export interface RouteFlags extends ReaderFlags, EngineFlags {
  dt: number;
  interval?: number;
  start?: 'dry' | 'steady';
  method?: RoutingMethod;
  summed?: boolean;
  out: string;
  k?: string;
  x?: string;
  inflowUnit?: 'm3/s' | 'm3';
  gauges?: string;
  holdout?: string[];
  warmup?: number;
  metrics?: string;
  report?: string;
  calibrate?: boolean;
  attributes?: string;
  columns?: string[];
  score?: 'nse' | 'kge';
  steps?: number;
  learningRate?: number;
  seed?: number;
  save?: string;
  calibration?: string;
  parameters?: string;
}

type Name = keyof RouteFlags;

/** Flags that do nothing without one of some others. */
const NEEDS: readonly (readonly [flags: readonly Name[], oneOf: readonly Name[]])[] = [
  [['k'], ['x']],
  [['x'], ['k']],
  [['calibrate', 'holdout', 'warmup', 'metrics'], ['gauges']],
  [['columns', 'score', 'steps', 'learningRate', 'seed', 'save'], ['calibrate']],
  [['attributes'], ['calibrate', 'calibration']],
];

const flagOf = (name: Name): string => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
const list = (text: string): string[] => text.split(',').map((item) => item.trim());

function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a positive number.');
}

export function checkRouteFlags(flags: RouteFlags): void {
  for (const [names, oneOf] of NEEDS) {
    const stray = names.find((name) => flags[name] !== undefined);
    if (stray === undefined || oneOf.some((name) => flags[name] !== undefined)) continue;
    throw new ThalwegError(`${flagOf(stray)} needs ${oneOf.map(flagOf).join(' or ')} too.`);
  }
}

export function addRouteFlags(command: Command): void {
  const choice = (flags: string, description: string, choices: string[]): Option =>
    new Option(flags, description).choices(choices);
  command
    .requiredOption('--dt <SECONDS>', 'the time step', positiveNumber)
    .option(
      '--interval <SECONDS>',
      'how long a column lasts, if not one step; the result is its mean',
      positiveNumber,
    )
    .addOption(choice('--start <STATE>', 'dry if left out, or steady at the first inflow', ['dry', 'steady']))
    .addOption(
      choice('--method <NAME>', 'if NETWORK has the columns of both', [
        'muskingum',
        'muskingum-cunge',
      ]).conflicts('k'),
    )
    .addOption(
      new Option('--summed', 'write the baseline instead: all inflow upstream, without delay').conflicts([
        'calibrate',
        'calibration',
        'start',
      ]),
    )
    .addOption(outOption())
    .option('--report <FILE>', 'an HTML page of hydrographs to write')
    .optionsGroup("RAPID's files (NETWORK is then rapid_connect.csv):")
    .option('--k <FILE>', 'its k.csv')
    .option('--x <FILE>', 'its x.csv')
    .addOption(
      choice('--inflow-unit <UNIT>', 'with --k, m3 in each --interval if left out; else m3/s', [
        'm3/s',
        'm3',
      ]),
    )
    .optionsGroup('Gauges:')
    .option('--gauges <FILE>', "observed discharge to score against: id, and any of INFLOW's columns")
    .option('--holdout <A,B>', 'the ids of gauges to score apart, and never calibrate on', list)
    .option('--warmup <N>', 'how many columns at the start not to score', wholeNumber(0))
    .option('--metrics <FILE>', "a JSON file to write each gauge's scores to")
    .optionsGroup('Calibration:')
    .option('--calibrate', 'train a KAN from attributes to parameters on the gauges, and route with it')
    .option('--attributes <FILE>', "id, and a column for each attribute; NETWORK's own if left out")
    .option('--columns <A,B>', 'the attributes to use; every column of numbers if left out', list)
    .addOption(choice('--score <NAME>', 'what to maximise; nse if left out', ['nse', 'kge']))
    .option('--steps <N>', 'of training; 200 if left out', wholeNumber(1))
    .option('--learning-rate <RATE>', '0.02 if left out', positiveNumber)
    .option('--seed <N>', 'the same seed gives the same result', wholeNumber(0))
    .option('--save <FILE>', 'the calibration to write')
    .addOption(
      new Option('--calibration <FILE>', 'route with a calibration that was saved').conflicts('calibrate'),
    )
    .option('--parameters <FILE>', 'a CSV file to write the network to, with the parameters that were used')
    .optionsGroup('Reading the tables (told from each file if left out):');
  const reader = new Command();
  addReaderFlags(reader);
  for (const { flags, description, argChoices, parseArg, long } of reader.options) {
    if (long === '--labels' || long === '--arrays') continue;
    const option = new Option(flags, description);
    command.addOption(
      argChoices ? option.choices(argChoices) : parseArg ? option.argParser(parseArg) : option,
    );
  }
}
