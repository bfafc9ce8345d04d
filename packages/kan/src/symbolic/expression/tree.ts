// A formula is a sum of products of powers, which is the shape of a KAN with multiplication nodes and fixed edges.
import type { CallName } from './calls.js';

export type Sum = readonly Term[];

/** The coefficient times the factors. With no factors it is a constant. */
export interface Term {
  readonly coefficient: number;
  readonly factors: readonly Factor[];
}

/** A power of an input, given by its position, or of a call. */
export interface Factor {
  readonly base: number | Call;
  readonly exponent: number;
}

export interface Call {
  readonly name: CallName;
  readonly argument: Sum;
}

export function term(coefficient: number, ...factors: Factor[]): Term {
  return { coefficient, factors };
}

export function power(input: number, exponent = 1): Factor {
  return { base: input, exponent };
}

export function call(name: CallName, argument: Sum, exponent = 1): Factor {
  return { base: { name, argument }, exponent };
}

export function times({ coefficient, factors }: Term, by: number, ...more: Factor[]): Term {
  return term(coefficient * by, ...factors, ...more);
}

export function scaled(sum: Sum, by: number, ...more: Factor[]): Sum {
  return sum.map((own) => times(own, by, ...more));
}

export function raised(factors: readonly Factor[], by: number): Factor[] {
  return factors.map(({ base, exponent }) => ({ base, exponent: exponent * by }));
}

/** The call that a factor is a power of, if it is one, and has this name where a name is given. */
export function callOf({ base }: Factor, name?: CallName): Call | undefined {
  return typeof base !== 'number' && (name === undefined || base.name === name) ? base : undefined;
}

/** Every term, at any depth. */
export function allTerms(sum: Sum): Term[] {
  return sum.flatMap((own) => [
    own,
    ...own.factors.flatMap((factor) => allTerms(callOf(factor)?.argument ?? [])),
  ]);
}

/** The term with `change` applied to the argument of each of its calls. */
export function mapArguments(own: Term, change: (argument: Sum, name: CallName) => Sum): Term {
  const factors = own.factors.map((factor) => {
    const inner = callOf(factor);
    return inner ? call(inner.name, change(inner.argument, inner.name), factor.exponent) : factor;
  });
  return { coefficient: own.coefficient, factors };
}

/** The formula with this very term or sum replaced. */
export function replace(sum: Sum, target: Term | Sum, by: Sum): Sum {
  if (sum === target) return by;
  return sum.flatMap((own) =>
    own === target ? by : mapArguments(own, (inner) => replace(inner, target, by)),
  );
}

/** The positions of the inputs that it reads, ascending. */
export function inputsOf(sum: Sum): number[] {
  const bases = allTerms(sum).flatMap(({ factors }) => factors.map(({ base }) => base));
  return [...new Set(bases.filter((base) => typeof base === 'number'))].sort((a, b) => a - b);
}

type Spelling = (value: number) => string;

export function baseKey(base: Factor['base'], spell: Spelling = String): string {
  return typeof base === 'number' ? `x${base}` : `${base.name}(${sumKey(base.argument, spell)})`;
}

export function factorsKey(factors: readonly Factor[], spell: Spelling = String): string {
  return factors
    .map(({ base, exponent }) => `${baseKey(base, spell)}^${spell(exponent)}`)
    .sort()
    .join('*');
}

/** The same text for formulas that differ only in the order of their terms and factors. */
export function sumKey(sum: Sum, spell: Spelling = String): string {
  return sum
    .map(({ coefficient, factors }) => `${spell(coefficient)}*${factorsKey(factors, spell)}`)
    .sort()
    .join('+');
}
