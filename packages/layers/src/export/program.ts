// A module is run on two rows and on three. What differs between the runs shows which axes count rows.
import { type Module, ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositiveCount, sizeOf } from '@thalweg/core/internal';
import { record } from './record.js';
import type { Program, RowStep, Step } from './steps.js';

/** Maps `[n, ...]` to `[n, ...]`, each row by itself. */
export interface Exportable extends Pick<Module, 'forward'> {
  readonly inputs?: number;
}

/** The options of {@link exportJavaScript} and {@link exportOnnx}. */
export interface ExportOptions {
  /** The width of a row, or its shape, such as `[28, 28, 1]`. Default: the module's own `inputs`, which KANs have. */
  inputs?: number | readonly number[];
}

type Constant = Extract<Step, { op: 'constant' }>;

const [FEW, MORE] = [2, 3];
const MOST_NUMBERS = 2 ** 24;

/** One row's part of a constant, if all rows have the same. */
function rowOf(
  { values, shape }: Constant,
  grows: readonly boolean[],
  rows: number,
): Constant['values'] | undefined {
  const axis = grows.indexOf(true);
  if (axis < 0) return values;
  if (shape[axis] !== rows) return undefined;
  const inner = sizeOf(shape.slice(axis + 1));
  const part = values.filter((_, i) => Math.floor(i / inner) % rows === 0);
  const repeats = (value: number, i: number): boolean =>
    value === part[Math.floor(i / (inner * rows)) * inner + (i % inner)];
  return values.every(repeats) ? part : undefined;
}

/** The axes of its first argument along which a step moves or combines values. */
function crossedAxes(step: RowStep, arg: RowStep): readonly number[] {
  if (step.op === 'reduce') return step.axes;
  if (step.op === 'concat' || step.op === 'gather') return [step.axis];
  if ('taps' in step) return [1, 2, 3];
  if (step.op === 'matmul') return [arg.shape.length - (step.transposed[0] ? 2 : 1)];
  if (step.op === 'slice') return [...arg.grows.keys()].filter((axis) => !step.grows[axis]);
  return [];
}

/** The step for one row, or undefined if the two runs are not one computation on each row. */
function perRow(few: Step, more: Step | undefined): RowStep | undefined {
  const outline = (step: Step): string => JSON.stringify({ ...step, shape: step.shape.length, values: 0 });
  if (!more || outline(few) !== outline(more)) return undefined;
  const grows = few.shape.map((length, axis) => length !== more.shape[axis]);
  const isProportional = (axis: number): boolean => few.shape[axis] * MORE === more.shape[axis] * FEW;
  if (grows.indexOf(true) !== grows.lastIndexOf(true)) return undefined;
  if (grows.includes(true) && !isProportional(grows.indexOf(true))) return undefined;
  const shape = few.shape.map((length, axis) => (grows[axis] ? length / FEW : length));
  if (few.op !== 'constant') return { ...few, shape, grows };
  const [values, others] = [rowOf(few, grows, FEW), rowOf(more as Constant, grows, MORE)];
  return others && values?.every((value, i) => value === others[i])
    ? { ...few, values, shape, grows }
    : undefined;
}

function requireConstants(caller: string, steps: readonly Step[]): void {
  const constants = steps.flatMap((step) => (step.op === 'constant' ? [step.values] : []));
  if (constants.some((values) => values.some(Number.isNaN))) {
    throw new ThalwegError(
      `${caller}: the module's weights hold NaN. Train again with a lower learning rate.`,
      {
        code: 'diverged',
      },
    );
  }
  const count = constants.reduce((total, { length }) => total + length, 0);
  if (count > MOST_NUMBERS) {
    throw new ThalwegError(
      `${caller}: an export holds at most ${MOST_NUMBERS} numbers, got ${count}. Prune the module, or save it as safetensors.`,
    );
  }
}

export function programOf(caller: string, module: Exportable, options: ExportOptions): Program {
  requireFunction(caller, { 'module.forward': module?.forward });
  const { inputs = module.inputs as number, ...rest } = { ...options };
  requireNoOtherOptions(caller, rest);
  const row = Array.isArray(inputs) && inputs.length > 0 ? inputs : [inputs];
  for (const length of row) requirePositiveCount(caller, { inputs: length });
  const run = (rows: number): Step[] => record(caller, (x) => module.forward(x), [rows, ...row]);
  const few = run(FEW);
  requireConstants(caller, few);
  const more = run(MORE);

  const program: RowStep[] = [];
  for (const [at, step] of few.entries()) {
    const own = few.length === more.length ? perRow(step, more[at]) : undefined;
    const arg = program[step.args[0]];
    if (!own || crossedAxes(own, arg).some((axis) => arg.grows[axis])) {
      throw new ThalwegError(
        `${caller}: a row's output depends on the other rows, or on chance. Export a forward pass without batch statistics or noise.`,
      );
    }
    program.push(own);
  }
  return program;
}
