import type { Command } from 'commander';

interface Listed {
  /** For the list of commands, which loads none of them. */
  readonly usage: string;
  readonly summary: string;
  /** `define` adds its arguments, options and action. */
  load(): Promise<{ define(command: Command): void }>;
}

/** Each is loaded only if it is named, and loads tfjs only when it runs, which keeps help and usage errors quick. */
export const COMMANDS: Readonly<Record<string, Listed>> = {
  fit: {
    usage: '[options] <DATA>',
    summary: "learn a table's density, or to predict a column, and write a run folder",
    load: () => import('./fit.js'),
  },
  sample: {
    usage: '[options] <RUN>',
    summary: "draw new rows, as CSV in the data's own columns and units, as lines of text, PNG or PLY",
    load: () => import('./sample.js'),
  },
  score: {
    usage: '[options] <RUN> <DATA>',
    summary: "write a table's rows as CSV, each with its log_density in nats",
    load: () => import('./score.js'),
  },
  impute: {
    usage: '[options] <RUN> <DATA>',
    summary: "write a table's rows as CSV, with their gaps filled",
    load: () => import('./impute.js'),
  },
  predict: {
    usage: '[options] <RUN> <DATA>',
    summary: "write a table's rows as CSV, each with its prediction",
    load: () => import('./predict.js'),
  },
  evaluate: {
    usage: '[options] <RUN> <DATA>',
    summary: 'measure a model on a table, and write the metrics as JSON',
    load: () => import('./evaluate.js'),
  },
  explain: {
    usage: '[options] <RUN> [DATA]',
    summary: 'show which columns a KAN leans on and how, or find a formula',
    load: () => import('./explain.js'),
  },
  export: {
    usage: '[options] <RUN>',
    summary: 'write a model as a JavaScript module, ONNX, JSON, CBOR or a smaller model file',
    load: () => import('./export.js'),
  },
  sweep: {
    usage: '[options] <DATA>',
    summary: 'fit a run for each of many settings, and rank them as CSV; run it again to go on',
    load: () => import('./sweep.js'),
  },
  route: {
    usage: '[options] <NETWORK> <INFLOW>',
    summary: 'carry inflow down a river network, and write the discharge as CSV',
    load: () => import('./route.js'),
  },
  inspect: {
    usage: '[options] <DATA>',
    summary: "show how a table is read: its rows, and each column's type, gaps and mean",
    load: () => import('./inspect.js'),
  },
  schema: {
    usage: '[options]',
    summary: 'write the JSON Schema of --config files, for editors',
    load: () => import('./schema.js'),
  },
  doctor: {
    usage: '[options]',
    summary: 'show which backend is active and why, and check its arithmetic',
    load: () => import('./doctor.js'),
  },
};
