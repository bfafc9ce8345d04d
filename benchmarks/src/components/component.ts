import type { Workload } from '../workload.js';

export type Scale = Readonly<Record<'batch' | 'dim' | 'steps', number>>;

/** Those of TorchEBM's benchmarks. */
export const SCALES = {
  small: { batch: 64, dim: 8, steps: 50 },
  medium: { batch: 256, dim: 32, steps: 100 },
  large: { batch: 1024, dim: 128, steps: 200 },
} as const satisfies Record<string, Scale>;

export type ScaleName = keyof typeof SCALES;

/** As one plan; one kernel at a time; or in JavaScript alone, so that no backend takes part. */
export const MODES = ['compiled', 'eager', 'plain'] as const;
export type Mode = (typeof MODES)[number];

/** What is timed. The tensors that it returns are disposed, and so is a result that owns some. */
export type Call = () => unknown;

export interface Setup {
  readonly scale: Scale;
  readonly mode: Mode;
  /** An empty folder for files. */
  readonly folder: string;
}

/** One workload of the registry. */
export interface Component {
  /** `package.export`, or `package.export.variant`. A headline workload has the name of its file. */
  readonly name: string;
  /** For a headline workload, `headline`. */
  readonly package: string;
  readonly family: string;
  readonly work: string;
  /** The first is the default. */
  readonly modes: readonly Mode[];
  /** The package's exports that it times. */
  readonly covers: readonly string[];
  /** Whether it is in the default set. */
  readonly isMain: boolean;
  /** The parts of a scale to which its cost should be in proportion. */
  readonly linearIn: readonly (keyof Scale)[];
  /** A workload that peers run too. It has one size, whatever the scale. */
  readonly headline?: Workload;
  /** Builds what the call needs. None of this is timed. */
  prepare(setup: Setup): Call | Promise<Call>;
}

export interface FamilyOptions {
  readonly package: string;
  readonly family: string;
  readonly work: string;
  /** Other exports that the rows' calls go through, such as `sample`. */
  readonly through?: readonly string[];
  /** The rows that are in the default set. */
  readonly main?: readonly string[];
  /** Default `batch`. */
  readonly linearIn?: Component['linearIn'];
}

/** One mechanism and a table. A row's name is that of an export, and may go on with `.variant`. */
export function family<Row>(
  { through = [], main = [], linearIn = ['batch'], ...about }: FamilyOptions,
  modes: readonly Mode[],
  prepare: (row: Row, setup: Setup) => Call | Promise<Call>,
  rows: Readonly<Record<string, Row>>,
): Component[] {
  return Object.entries(rows).map(([name, row]) => ({
    ...about,
    name: `${about.package}.${name}`,
    modes,
    covers: [name.split('.')[0], ...through],
    isMain: main.includes(name),
    linearIn,
    prepare: (setup) => prepare(row, setup),
  }));
}

/** A row for each name of a list that a package exports, so that a new name needs no new line. */
export function variants<Name extends string, Row>(
  exported: string,
  names: readonly Name[],
  row: (name: Name) => Row,
): Record<string, Row> {
  return Object.fromEntries(names.map((name) => [`${exported}.${name}`, row(name)]));
}
