import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';
import type { LoggedValues } from './logger.js';

/** Settings or labels of a run. */
export type MlflowFields = Readonly<Record<string, string | number | boolean>>;

export interface Metric {
  readonly key: string;
  /** JSON has no NaN or infinity, so MLflow takes those by name. */
  readonly value: number | string;
  readonly step: number;
  readonly timestamp: number;
}

/** What MLflow accepts in one request, and in one name or value. */
export const LIMITS = { metrics: 1000, fields: 100, name: 250, value: 6000 } as const;

function cut(text: string, length: number): string {
  return [...text].slice(0, length).join('');
}

/** MLflow refuses a whole batch for one name that has other characters, or that is not a plain relative path. */
function keyOf(name: string): string {
  const parts = name.replace(/[^\p{L}\p{N}_\-. /]/gu, '_').split('/');
  const path = parts.map((part) => part.replace(/^\.+|^$/, '_')).join('/');
  return cut(path, LIMITS.name).replace(/\/$/, '_');
}

export function metricsOf(step: number, values: LoggedValues): Metric[] {
  const timestamp = Date.now();
  return Object.entries(values).map(([name, value]) => ({
    key: keyOf(name),
    value: Number.isFinite(value) ? value : String(value),
    step,
    timestamp,
  }));
}

/** The bodies of the requests that record a run's `params` or `tags`. */
export function fieldBatches(kind: 'params' | 'tags', fields: MlflowFields): object[] {
  const refuse = (got: unknown): never => {
    throw new ThalwegError(
      `mlflowLogger: parameters and tags must map names to text, numbers or booleans, got ${describeValue(got)}. ` +
        'Give what is nested a dotted name.',
    );
  };
  if (typeof fields !== 'object' || fields === null) refuse(fields);
  const pairs = Object.entries(fields).map(([name, value]) => {
    if (!['string', 'number', 'boolean'].includes(typeof value)) refuse(value);
    return { key: keyOf(name), value: cut(String(value), LIMITS.value) };
  });
  const batches: object[] = [];
  while (pairs.length > 0) batches.push({ [kind]: pairs.splice(0, LIMITS.fields) });
  return batches;
}
