import type { Grid } from '../infer/grid.js';
import type { TableFormat } from '../parse-options.js';
import type { Source } from '../source.js';
import type { Table } from '../table.js';
import { latin1 } from './bytes.js';
import type { FileFormat, FormatInput, ReadTableOptions } from './options.js';

type Option = keyof ReadTableOptions;

interface Format {
  /** What messages call a file of it. */
  readonly kind: string;
  /** Matches its first bytes, taken as Latin-1. */
  readonly signature?: RegExp;
  /** For a zip archive: matches the name of a file in it. */
  readonly member?: RegExp;
  readonly fileName?: RegExp;
  /** Those of `particularOptions` that it takes. */
  readonly options: readonly Option[];
  /** A reader gives a grid, to be typed as CSV is, or a table if the format fixes the types. */
  load(): Promise<{ read(input: FormatInput): Grid | Table | Promise<Grid> }>;
}

const particularOptions: readonly Option[] = [
  'delimiter',
  'encoding',
  'header',
  'decimal',
  'dateOrder',
  'sheet',
  'arrays',
];
/** These say how to read numbers and dates that are stored as text. */
const spelling: readonly Option[] = ['decimal', 'dateOrder'];

export type LoadedFormat = Exclude<FileFormat, TableFormat>;

/** Every format but those of `parseTable`. Nothing of a reader is loaded until a file needs it. */
export const catalog: Readonly<Record<LoadedFormat, Format>> = {
  xlsx: {
    kind: 'an xlsx workbook',
    member: /^xl\/workbook\.xml$/,
    fileName: /\.xls[xm]$/i,
    options: [...spelling, 'header', 'sheet'],
    load: () => import('./xlsx.js'),
  },
  parquet: {
    kind: 'a Parquet file',
    // biome-ignore lint/suspicious/noControlCharactersInRegex: a binary signature
    signature: /^PAR[1E]\x15/,
    fileName: /\.(?:parquet|pq)$/i,
    options: spelling,
    load: () => import('./parquet.js'),
  },
  avro: {
    kind: 'an Avro file',
    // biome-ignore lint/suspicious/noControlCharactersInRegex: a binary signature
    signature: /^Obj\x01/,
    fileName: /\.avro$/i,
    options: [...spelling, 'header'],
    load: () => import('./avro.js'),
  },
  pickle: {
    kind: 'a pickle',
    // Before protocol 2, a pickle has no mark of its own. It opens a list or a dict, or names a class.
    // biome-ignore lint/suspicious/noControlCharactersInRegex: a binary signature
    signature: /^(?:\x80[\x02-\x05]|\([ld]p[01]\r?\n|[\]}]q[\0\x01]|c[\w.]+\n\w+\n(?:p[01]\n\(|q[\0\x01]))/,
    fileName: /\.(?:pkl|pickle)$/i,
    options: [...spelling, 'header'],
    load: () => import('./pickle.js'),
  },
  npy: {
    kind: 'an NPY file',
    signature: /^\x93NUMPY/,
    fileName: /\.npy$/i,
    options: spelling,
    load: () => import('./npy.js'),
  },
  npz: {
    kind: 'an NPZ archive',
    member: /\.npy$/,
    fileName: /\.npz$/i,
    options: [...spelling, 'arrays'],
    load: () => import('./npz.js'),
  },
  idx: {
    kind: 'an IDX file',
    // biome-ignore lint/suspicious/noControlCharactersInRegex: a binary signature
    signature: /^\0\0[\x08\x09\x0b-\x0e][\x01-\x08]/,
    fileName: /[.-]idx\d?(?:-\w+)?$/i,
    options: [],
    load: () => import('./idx.js'),
  },
  images: {
    kind: 'a PNG or JPEG image',
    signature: /^(?:\x89PNG|\xff\xd8\xff)/,
    fileName: /\.(?:png|jpe?g)$/i,
    options: [],
    load: () => import('./images.js'),
  },
  lines: { kind: 'plain text', options: ['encoding'], load: () => import('./lines.js') },
};

/** How many bytes from the start of a file tell its format. */
export const headBytes = 512;

export function findFormat(matches: (format: Format) => boolean | undefined): LoadedFormat | undefined {
  return (Object.keys(catalog) as LoadedFormat[]).find((format) => matches(catalog[format]));
}

export function isZip(bytes: Uint8Array): boolean {
  return ['PK\x03\x04', 'PK\x05\x06'].includes(latin1(bytes.subarray(0, 4)));
}

/** By content, then by name. Nothing for text, even under a name like `export.xlsx`. */
export function tellFormat(bytes: Uint8Array, name: string): LoadedFormat | undefined {
  const head = latin1(bytes.subarray(0, headBytes));
  const signed = findFormat(({ signature }) => signature?.test(head));
  if (signed || head === '') return signed;
  const named = findFormat(({ fileName }) => fileName?.test(name));
  const isBinary = head.includes('\0') && !/^(?:\xff\xfe|\xfe\xff)/.test(head);
  return isBinary || named === 'pickle' ? named : undefined;
}

/** Throws at an option that would have no effect on a file of this `kind`. */
export function checkOptionsApply(
  { kind, options: taken }: Pick<Format, 'kind' | 'options'>,
  options: ReadTableOptions,
  source: Source,
): void {
  const idle = particularOptions.find((option) => options[option] !== undefined && !taken.includes(option));
  if (idle) throw source.error(`the ${idle} option does not apply to ${kind}. Leave it out.`);
}

export const textFormat = {
  kind: 'CSV or JSON',
  options: particularOptions.filter((option) => option !== 'sheet' && option !== 'arrays'),
};
