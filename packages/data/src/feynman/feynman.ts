import { ThalwegError } from '@thalweg/core';
import {
  type FunctionData,
  type FunctionDataOptions,
  type InputRange,
  sampleFunction,
} from '../function-data.js';
import { EQUATIONS } from './equations.js';
import { formulaFunction } from './formula.js';

/** An equation of the Feynman set, and the ranges of its inputs. */
export interface FeynmanEquation {
  /** Volume, chapter and number, such as `I.6.2`. */
  readonly name: string;
  /** The name of the left-hand side. */
  readonly target: string;
  /** The right-hand side, as SymPy reads it. */
  readonly formula: string;
  /** The range of each input, in the order of the arguments of `evaluate`. */
  readonly ranges: Readonly<Record<string, InputRange>>;
  evaluate(...inputs: number[]): number;
}

/** The options of {@link feynmanData}. */
export interface FeynmanDataOptions extends Omit<FunctionDataOptions, 'ranges'> {
  /** Other ranges for some of the inputs, by name. */
  ranges?: Readonly<Record<string, InputRange>>;
}

/** The name of each Feynman equation. */
export const feynmanNames: readonly string[] = Object.keys(EQUATIONS);

/** The database drops the last zero of these. */
const FULL_NAMES = /^(I\.6\.2|I\.15\.1|I\.34\.1|I\.39\.1|I\.48\.2)0([ab]?)$/;

function findEquation(caller: string, wanted: string | number): FeynmanEquation {
  const name =
    typeof wanted === 'number' ? feynmanNames[wanted - 1] : String(wanted).replace(FULL_NAMES, '$1$2');
  if (!feynmanNames.includes(name)) {
    throw new ThalwegError(
      `${caller}: expected one of feynmanNames, such as "I.6.2", or a number from 1 to ${feynmanNames.length}, got ` +
        `${JSON.stringify(String(wanted))}.`,
    );
  }
  const [equation, groups] = EQUATIONS[name];
  const [target, formula] = equation.split(' = ');
  const entries = groups.split(', ').flatMap((group) => {
    const words = group.split(' ');
    const [low, high] = words.splice(-2).map(Number);
    return words.map((input): [string, InputRange] => [input, [low, high]]);
  });
  const inputs = entries.map(([input]) => input);
  const term = formulaFunction(formula, inputs);
  const evaluate = (...values: number[]): number => {
    if (values.length === inputs.length) return term(values);
    throw new ThalwegError(`${caller}: ${name} takes ${inputs.join(', ')}, got ${values.length} arguments.`);
  };
  return { name, target, formula, ranges: Object.fromEntries(entries), evaluate };
}

/** An equation of the Feynman Symbolic Regression Database, by its name or by its number there. */
export function feynmanEquation(name: string | number): FeynmanEquation {
  return findEquation('feynmanEquation', name);
}

/** `functionData` for an equation of the Feynman Symbolic Regression Database. */
export function feynmanData(name: string | number, options: FeynmanDataOptions = {}): FunctionData {
  const equation = findEquation('feynmanData', name);
  const { ranges = {}, target = equation.target, ...rest } = options;
  const inputs = Object.keys(equation.ranges);
  const stray = Object.keys({ ...ranges }).find((input) => !inputs.includes(input));
  if (stray !== undefined || typeof ranges !== 'object') {
    throw new ThalwegError(
      `feynmanData: ranges must be named after the inputs of ${equation.name}, which are ${inputs.join(', ')}, got ` +
        `${JSON.stringify(stray ?? String(ranges))}.`,
    );
  }
  return sampleFunction('feynmanData', equation.evaluate, {
    ...rest,
    target,
    ranges: { ...equation.ranges, ...ranges },
  });
}
