// A formula laid out for fitting: its numbers in one vector, and a buffer of rows for each of its parts.
import { CALLS } from '../expression/calls.js';
import type { NumberRole } from '../expression/length.js';
import { type Call, call, type Factor, type Sum, type Term } from '../expression/tree.js';
import { LOG_OF_ZERO, type Sample } from './sample.js';
import { addScaled, multiply, zeros } from './vectors.js';

export interface SumNode {
  readonly source: Sum;
  readonly terms: readonly TermNode[];
  readonly values: Float64Array;
  /** The derivative of the result by this sum, and so by each of its terms. */
  readonly adjoint: Float64Array;
}

export interface TermNode {
  readonly source: Term;
  readonly slot: number;
  readonly factors: readonly FactorNode[];
  /** Without the coefficient. */
  readonly product: Float64Array;
}

export interface FactorNode {
  readonly source: Factor;
  readonly slot: number;
  readonly base: Float64Array;
  readonly logs: Float64Array | undefined;
  readonly argument: SumNode | undefined;
}

/** The place of a number: a term's coefficient, or the exponent of one of its factors. */
export interface Slot {
  readonly role: NumberRole;
  readonly sum: SumNode;
  readonly term: TermNode;
  readonly factor?: FactorNode;
}

export interface Program {
  readonly sample: Sample;
  readonly root: SumNode;
  /** Outer sums come before the sums within them. */
  readonly sums: readonly SumNode[];
  readonly slots: readonly Slot[];
  /** Those of the formula that it was made from. */
  readonly numbers: Float64Array;
}

/** What an elementary function costs, in multiply-adds. */
const FUNCTION_WORK = 12;
const MOST_MULTIPLICATIONS = 6;

export function programOf(formula: Sum, sample: Sample): Program {
  const numbers: number[] = [];
  const sums: SumNode[] = [];
  const factorNode = (source: Factor): FactorNode => {
    const slot = numbers.push(source.exponent) - 1;
    if (typeof source.base === 'number') {
      const { values, logs } = sample.inputs[source.base];
      return { source, slot, base: values, logs, argument: undefined };
    }
    const argument = sumNode(source.base.argument);
    const base = source.base.name === 'group' ? argument.values : zeros(sample.rows);
    return { source, slot, base, logs: zeros(sample.rows), argument };
  };
  const termNode = (source: Term): TermNode => ({
    source,
    slot: numbers.push(source.coefficient) - 1,
    factors: source.factors.map(factorNode),
    product: zeros(sample.rows),
  });
  const sumNode = (source: Sum): SumNode => {
    const node = {
      source,
      terms: source.map(termNode),
      values: zeros(sample.rows),
      adjoint: zeros(sample.rows),
    };
    sums.unshift(node);
    return node;
  };
  const root = sumNode(formula);
  const slots = new Array<Slot>(numbers.length);
  for (const sum of sums) {
    for (const term of sum.terms) {
      slots[term.slot] = { role: 'coefficient', sum, term, factor: undefined };
      for (const factor of term.factors) slots[factor.slot] = { role: 'exponent', sum, term, factor };
    }
  }
  return { sample, root, sums, slots, numbers: Float64Array.from(numbers) };
}

/** The formula with these numbers. */
export function formulaOf({ root }: Program, numbers: Float64Array): Sum {
  const read = ({ terms }: SumNode): Sum =>
    terms.map(({ slot, factors }) => ({
      coefficient: numbers[slot],
      factors: factors.map(({ source: { base }, slot: at, argument }) =>
        argument ? call((base as Call).name, read(argument), numbers[at]) : { base, exponent: numbers[at] },
      ),
    }));
  return read(root);
}

function multiplyByWholePower(product: Float64Array, base: Float64Array, exponent: number): void {
  for (let k = 0; k < exponent; k++) multiply(product, base, product);
  for (let k = 0; k > exponent; k--) for (let i = 0; i < product.length; i++) product[i] /= base[i];
}

function runCall({ source, base, argument }: FactorNode): number {
  if (!argument || base === argument.values) return 0;
  const { value } = CALLS[(source.base as Call).name];
  for (let i = 0; i < base.length; i++) base[i] = value(argument.values[i]);
  return FUNCTION_WORK;
}

/** Powers that are not whole share one exponential. Gives the work for each row. */
function runTerm({ factors, product }: TermNode, numbers: Float64Array): number {
  let work = 2 + factors.length;
  let hasLogs = false;
  product.fill(0);
  for (const factor of factors) {
    const { slot, base, logs, argument } = factor;
    work += runCall(factor);
    if (Number.isInteger(numbers[slot]) || !logs) continue;
    if (argument) {
      for (let i = 0; i < base.length; i++) logs[i] = base[i] === 0 ? LOG_OF_ZERO : Math.log(base[i]);
      work += FUNCTION_WORK;
    }
    addScaled(product, numbers[slot], logs);
    hasLogs = true;
  }
  if (hasLogs) for (let i = 0; i < product.length; i++) product[i] = Math.exp(product[i]);
  else product.fill(1);
  for (const { slot, base, logs } of factors) {
    const exponent = numbers[slot];
    const isWhole = Number.isInteger(exponent);
    if (isWhole && Math.abs(exponent) <= MOST_MULTIPLICATIONS) multiplyByWholePower(product, base, exponent);
    else if (isWhole || !logs) for (let i = 0; i < base.length; i++) product[i] *= base[i] ** exponent;
  }
  return work + (hasLogs ? FUNCTION_WORK : 0);
}

/** Fills every buffer but the adjoints, and gives the formula's values. */
export function run({ sums, root, sample }: Program, numbers: Float64Array): Float64Array {
  for (let s = sums.length - 1; s >= 0; s--) {
    const { terms, values } = sums[s];
    values.fill(0);
    for (const term of terms) {
      sample.meter.work += sample.rows * runTerm(term, numbers);
      addScaled(values, numbers[term.slot], term.product);
    }
  }
  return root.values;
}

/** Carries the root's adjoint inwards, after `run`. A row at which a base is exactly 0 passes nothing on. */
export function runBackwards({ sums, sample }: Program, numbers: Float64Array): void {
  for (const { terms, adjoint } of sums) {
    for (const { slot, factors, product } of terms) {
      for (const { source, slot: at, base, argument } of factors) {
        if (!argument) continue;
        const { slope } = CALLS[(source.base as Call).name];
        const scale = numbers[slot] * numbers[at];
        for (let i = 0; i < base.length; i++) {
          const value = (adjoint[i] * scale * product[i] * slope(argument.values[i], base[i])) / base[i];
          argument.adjoint[i] = Number.isFinite(value) ? value : 0;
        }
        sample.meter.work += sample.rows * FUNCTION_WORK;
      }
    }
  }
}

export function evaluate(formula: Sum, sample: Sample): Float64Array {
  const program = programOf(formula, sample);
  return run(program, program.numbers);
}
