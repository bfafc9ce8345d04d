import type { CallName } from './calls.js';
import { exactCoefficient, exponentDenominator } from './length.js';
import { type FormulaInput, javascriptInput, latexInput, textInput } from './names.js';
import { callOf, type Factor, type Sum, type Term } from './tree.js';

/** How one language writes each part of a formula. */
interface Notation {
  readonly pi: string;
  readonly times: string;
  input(input: FormulaInput): string;
  /** Of a number that is not negative. */
  number(value: number): string;
  brackets(inner: string): string;
  call(name: CallName | 'sqrt', argument: string): string;
  power(base: string, exponent: string): string;
  fraction(above: string, below: readonly string[]): string;
}

const round = (value: number): string => String(Number(value.toPrecision(6)));

function inline(times: string, raise: string, prefix: string): Omit<Notation, 'pi' | 'input' | 'number'> {
  return {
    times,
    brackets: (inner) => `(${inner})`,
    call: (name, argument) => `${prefix}${name}(${argument})`,
    power: (base, exponent) => `${base}${raise}${exponent.includes('/') ? `(${exponent})` : exponent}`,
    fraction: (above, below) => `${above} / ${below.length > 1 ? `(${below.join(times)})` : below[0]}`,
  };
}

const LATEX_NAMES: Partial<Record<CallName, string>> = {
  log: '\\ln',
  asin: '\\arcsin',
  acos: '\\arccos',
  atan: '\\arctan',
  atanh: '\\operatorname{artanh}',
  sign: '\\operatorname{sgn}',
};

const NOTATIONS = {
  text: { ...inline(' * ', '^', ''), pi: 'π', input: textInput, number: round },
  javascript: { ...inline(' * ', ' ** ', 'Math.'), pi: 'Math.PI', input: javascriptInput, number: String },
  latex: {
    pi: '\\pi',
    times: ' \\, ',
    input: latexInput,
    number: (value) => round(value).replace(/e\+?(.+)/, ' \\cdot 10^{$1}'),
    brackets: (inner) => `\\left(${inner}\\right)`,
    call(name, argument) {
      if (name === 'sqrt') return `\\sqrt{${argument}}`;
      if (name === 'abs') return `\\left|${argument}\\right|`;
      return `${LATEX_NAMES[name] ?? `\\${name}`}\\left(${argument}\\right)`;
    },
    power: (base, exponent) => `${base}^{${exponent}}`,
    fraction: (above, below) => `\\frac{${above}}{${below.join(' \\, ')}}`,
  },
} satisfies Record<string, Notation>;

export type NotationName = keyof typeof NOTATIONS;

type Sides = [above: string[], below: string[]];

function coefficientSides(size: number, notation: Notation): Sides {
  const exact = exactCoefficient(size);
  if (!exact) return [[notation.number(size)], []];
  const { numerator, denominator, pi, isRoot } = exact;
  const side = (whole: number, exponent: number): string[] => {
    const parts = whole === 1 ? [] : [String(whole)];
    if (exponent > 0)
      parts.push(exponent === 1 ? notation.pi : notation.power(notation.pi, String(exponent)));
    return isRoot && parts.length > 0 ? [notation.call('sqrt', parts.join(notation.times))] : parts;
  };
  return [side(numerator, pi), side(denominator, -pi)];
}

export function print(formula: Sum, inputs: readonly FormulaInput[], name: NotationName): string {
  const notation: Notation = NOTATIONS[name];

  /** Without the exponent's sign. */
  const printFactor = (factor: Factor): string => {
    const { base } = factor;
    const size = Math.abs(factor.exponent);
    const inner = typeof base === 'number' ? notation.input(inputs[base]) : printSum(base.argument);
    const isGroup = Boolean(callOf(factor, 'group'));
    const bare = typeof base === 'number' || isGroup ? inner : notation.call(base.name, inner);
    if (size === 0.5) return notation.call('sqrt', bare);
    const closed = isGroup ? notation.brackets(bare) : bare;
    if (size === 1) return closed;
    const denominator = exponentDenominator(size) ?? 1;
    const exponent =
      denominator > 1 ? `${Math.round(size * denominator)}/${denominator}` : notation.number(size);
    return notation.power(closed, exponent);
  };

  /** Without the coefficient's sign. */
  const printTerm = ({ coefficient, factors }: Term): string => {
    const [above, below] = coefficientSides(Math.abs(coefficient), notation);
    for (const factor of factors) (factor.exponent < 0 ? below : above).push(printFactor(factor));
    const top = above.join(notation.times) || '1';
    return below.length > 0 ? notation.fraction(top, below) : top;
  };

  const printSum = (sum: Sum): string => {
    if (sum.length === 0) return '0';
    const first = sum.find(({ coefficient }) => coefficient > 0) ?? sum[0];
    const rest = sum.toSpliced(sum.indexOf(first), 1);
    const later = rest.map((own) => ` ${own.coefficient < 0 ? '-' : '+'} ${printTerm(own)}`).join('');
    const head = printTerm(first);
    if (first.coefficient > 0) return head + later;
    // JavaScript refuses a minus sign directly before a power.
    return `-${head.includes(' ** ') ? notation.brackets(head) : head}${later}`;
  };
  return printSum(formula);
}
