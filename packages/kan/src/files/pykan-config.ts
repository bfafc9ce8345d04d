import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireCount, requireOneOf } from '@thalweg/core/internal';
import type { Safetensors } from '@thalweg/data';
import { describeValue } from '@thalweg/tensor/internal';
import { parse } from 'yaml';
import { requireList, requireObject } from '../check.js';
import type { NodesDescription } from '../network/nodes.js';
import { type SymbolicName, symbolicNames } from '../symbolic/functions.js';

/** What pykan keeps outside its weights. */
export interface PykanConfig {
  readonly depth: number;
  readonly baseFunction: 'silu' | 'identity' | 'zero';
  readonly gridUniformity: number;
  readonly frozen: readonly string[];
  readonly symbolicEnabled: boolean;
  /** The nodes after layer `l`, which has `sums` outputs. */
  nodes(l: number, sums: number): NodesDescription;
  functionOf(l: number, input: number, output: number): SymbolicName;
}

const CALLER = 'loadPykan';
const IN_CONFIG = `${CALLER}, config`;

const NAMES: ReadonlyMap<string, SymbolicName> = new Map<string, SymbolicName>([
  ...symbolicNames.map((name) => [name, name] as const),
  ['0', 'zero'],
  ['x^0.5', 'sqrt'],
  ['1/sqrt(x)', '1/sqrt'],
  ['1/x^0.5', '1/sqrt'],
  ['sgn', 'sign'],
  ['arcsin', 'asin'],
  ['arccos', 'acos'],
  ['arctan', 'atan'],
  ['arctanh', 'atanh'],
]);

function parseFields(text: string): Record<string, unknown> {
  if (typeof text !== 'string') {
    throw new ThalwegError(
      `${CALLER}: config must be the text of the NAME_config.yml that pykan's saveckpt writes, got ${describeValue(text)}.`,
    );
  }
  try {
    return parse(text, { logLevel: 'error', maxAliasCount: 10_000 });
  } catch (cause) {
    const [reason] = (cause as Error).message.split('\n');
    throw new ThalwegError(`${CALLER}: config is not YAML: ${reason}`, { cause });
  }
}

export function readPykanConfig(text: string): PykanConfig {
  const fields = parseFields(text);
  requireObject(CALLER, 'config', fields);
  const { width, mult_arity: arity = 2, base_fun_name = 'silu', grid_eps = 0.02 } = fields;
  const {
    symbolic_enabled = true,
    affine_trainable = false,
    sp_trainable = true,
    sb_trainable = true,
  } = fields;
  requireList(IN_CONFIG, 'width', width, 2);
  requireOneOf(['silu', 'identity', 'zero'])(IN_CONFIG, { base_fun_name });
  requireBoolean(IN_CONFIG, { symbolic_enabled, affine_trainable, sp_trainable, sb_trainable });
  const widths = width as unknown[];
  return {
    depth: widths.length - 1,
    baseFunction: base_fun_name as PykanConfig['baseFunction'],
    gridUniformity: grid_eps as number,
    symbolicEnabled: symbolic_enabled as boolean,
    frozen: [
      ...(sp_trainable ? [] : ['splineScale']),
      ...(sb_trainable && base_fun_name !== 'zero' ? [] : ['baseWeight']),
    ],
    nodes(l, available) {
      const after = widths[l + 1];
      const [sums, count] = Array.isArray(after) ? after : [after, 0];
      requireCount(IN_CONFIG, { [`width[${l + 1}][0]`]: sums, [`width[${l + 1}][1]`]: count });
      if (sums + 2 * count > available) {
        throw new ThalwegError(
          `${CALLER}: config has ${sums} sums and ${count} products after layer ${l}, but the weights have only ` +
            `${available} outputs. Give the config that was saved with them.`,
        );
      }
      const products = count > 0 && Array.isArray(arity) ? arity[l + 1] : new Array(count).fill(arity);
      return { sums, products, trainable: affine_trainable as boolean };
    },
    functionOf(l, input, output) {
      const name = (fields[`symbolic.funs_name.${l}`] as unknown[][] | undefined)?.[output]?.[input];
      const known = NAMES.get(String(name));
      if (known) return known;
      throw new ThalwegError(
        `${CALLER}: the edge (${l}, ${input}, ${output}) is fixed to ${JSON.stringify(name) ?? 'no name'} in config. ` +
          `Fix it to one of ${symbolicNames.join(', ')}.`,
      );
    },
  };
}

/** pykan's defaults, for weights that come without their config. What they leave open is refused. */
export function assumePykanConfig(tensors: Safetensors['tensors']): PykanConfig {
  const unknown = (what: string): ThalwegError =>
    new ThalwegError(
      `${CALLER}: ${what}, which the weights do not describe. Pass the text of the NAME_config.yml that pykan's saveckpt writes as config.`,
    );
  let depth = 1;
  while (Object.hasOwn(tensors, `act_fun.${depth}.coef`)) depth++;
  return {
    ...readPykanConfig('width: [1, 1]'),
    depth,
    nodes(l, sums) {
      if (tensors[`node_scale_${l}`]?.shape[0] < sums) throw unknown(`layer ${l} has products`);
      return { sums, products: [], trainable: false };
    },
    functionOf(l, input, output) {
      throw unknown(`the edge (${l}, ${input}, ${output}) is fixed to a function`);
    },
  };
}
