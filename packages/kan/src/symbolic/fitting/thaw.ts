import { isExact, type NumberRole } from '../expression/length.js';
import { allTerms, call, type Factor, mapArguments, power, type Sum, type Term } from '../expression/tree.js';
import { evaluate } from './program.js';
import type { Sample } from './sample.js';

const NUDGE = 1e-9;
/** Each term is given every positive input only while that makes no more exponents than this. */
const MOST_EXPONENTS = 24;

/** A number as good as `value` that is not exact, and so is fitted. */
export function loose(value: number, role: NumberRole = 'coefficient'): number {
  return isExact(role, value) ? value + NUDGE * (Math.abs(value) || 1) : value;
}

/** The same formula with every coefficient inexact. */
export function loosen(formula: Sum): Sum {
  return formula.map((own) => ({ ...mapArguments(own, loosen), coefficient: loose(own.coefficient) }));
}

/** The same formula with each input's exponent at the nearest half. */
export function roundPowers(formula: Sum): Sum {
  return formula.map((own) => {
    const { coefficient, factors } = mapArguments(own, roundPowers);
    const round = ({ base, exponent }: Factor): Factor => ({
      base,
      exponent: typeof base === 'number' ? Math.round(2 * exponent) / 2 : exponent,
    });
    return { coefficient, factors: factors.map(round) };
  });
}

/**
 * The same formula with every number inexact that can vary. With `freesPowers` that includes the inputs' exponents,
 * and each term gets x⁰ for the positive inputs that it lacks. One fit then covers a whole family of shapes, and
 * snapping picks one. A group's first term sets its scale, and stays as it is.
 */
export function thaw(formula: Sum, sample: Sample, freesPowers: boolean): Sum {
  const positive = sample.inputs.flatMap(({ isPositive }, input) => (isPositive ? [input] : []));
  const varying = allTerms(formula).filter(({ factors }) => factors.length > 0).length;
  const offered = freesPowers && varying * positive.length <= MOST_EXPONENTS ? positive : [];

  const thawFactor = (factor: Factor, isHeld: boolean): Factor => {
    const { base, exponent } = factor;
    if (typeof base === 'number') {
      return freesPowers && sample.inputs[base].logs && !isHeld
        ? power(base, loose(exponent, 'exponent'))
        : factor;
    }
    const { name, argument } = base;
    const isGroup = name === 'group';
    const terms = argument.map((own, i) => thawTerm(own, isGroup && i === 0));
    const lacksPhase =
      (name === 'sin' || name === 'cos') && argument.every(({ factors }) => factors.length > 0);
    if (lacksPhase) terms.push({ coefficient: NUDGE, factors: [] });
    const canVary = isGroup && evaluate(argument, sample).every((value) => value > 0);
    return call(name, terms, canVary ? loose(exponent, 'exponent') : exponent);
  };
  const thawTerm = ({ coefficient, factors }: Term, isHeld: boolean): Term => {
    const isOpen = !isHeld && factors.length > 0;
    const lacking = isOpen ? offered.filter((input) => factors.every(({ base }) => base !== input)) : [];
    return {
      coefficient: isHeld ? coefficient : loose(coefficient),
      factors: [
        ...lacking.map((input) => power(input, NUDGE)),
        ...factors.map((own) => thawFactor(own, isHeld)),
      ],
    };
  };
  return formula.map((own) => thawTerm(own, false));
}
