import { CALLS } from './calls.js';
import {
  baseKey,
  type Call,
  call,
  callOf,
  type Factor,
  factorsKey,
  raised,
  type Sum,
  scaled,
  type Term,
  term,
  times,
} from './tree.js';

const isConstant = ({ factors }: Term): boolean => factors.length === 0;
const constantOf = (sum: Sum): number => sum.find(isConstant)?.coefficient ?? 0;
const varying = (sum: Sum): Sum => sum.filter((own) => !isConstant(own));

/** exp(c + k log u + v) = eᶜ uᵏ exp(v). */
function simplifyExp(argument: Sum): Term {
  const logOf = ({ factors }: Term): Call | undefined =>
    factors.length === 1 && factors[0].exponent === 1 ? callOf(factors[0], 'log') : undefined;
  const rest = varying(argument).filter((own) => !logOf(own));
  const powers = argument.flatMap((own) => {
    const log = logOf(own);
    return log ? [simplifyFactor(call('group', log.argument, own.coefficient))] : [];
  });
  const first = term(Math.exp(constantOf(argument)), ...(rest.length > 0 ? [call('exp', rest)] : []));
  return powers.reduce((product, own) => times(product, own.coefficient, ...own.factors), first);
}

/** Brings the phase of a sine or cosine within ±π/4, by quarter turns. */
function simplifyWave({ name, argument }: Call, exponent: number): Term {
  const turns = Math.round(constantOf(argument) / (Math.PI / 2));
  const phase = constantOf(argument) - (turns * Math.PI) / 2;
  const quarter = (((turns + Number(name === 'cos')) % 4) + 4) % 4;
  const shifted = [...varying(argument), ...(phase === 0 ? [] : [term(phase)])];
  return term(quarter < 2 ? 1 : (-1) ** exponent, call(quarter % 2 === 0 ? 'sin' : 'cos', shifted, exponent));
}

/** Whether (c Π uᵖ)ᵉ = cᵉ Π uᵖᵉ for every u. It is not for an even power under a root: √(u²) is |u|. */
function powersCommute({ coefficient, factors }: Term, exponent: number): boolean {
  if (Number.isInteger(exponent)) return true;
  const keepsSign = (factor: Factor): boolean => factor.exponent % 2 !== 0;
  return coefficient > 0 && factors.length === 1 && factors.every(keepsSign);
}

function simplifyFactor(factor: Factor): Term {
  const { base, exponent } = factor;
  if (typeof base === 'number') return term(1, factor);
  const { name } = base;
  const { parity, value } = CALLS[name];
  const argument = simplify(base.argument);
  const [first] = varying(argument);
  if (!first) return term(value(constantOf(argument)) ** exponent);
  if (name === 'exp') return simplifyExp(scaled(argument, exponent));
  if (name === 'group' && argument.length === 1 && powersCommute(first, exponent)) {
    return term(first.coefficient ** exponent, ...raised(first.factors, exponent));
  }
  if (!Number.isInteger(exponent)) return term(1, call(name, argument, exponent));
  const sign = parity && first.coefficient < 0 ? -1 : 1;
  const inner = { name, argument: scaled(argument, sign) };
  const own =
    name === 'sin' || name === 'cos' ? simplifyWave(inner, exponent) : term(1, { base: inner, exponent });
  return times(own, sign < 0 && parity === -1 ? (-1) ** exponent : 1);
}

/** Adds the exponents of equal bases, and the arguments of exponentials. Inputs come first, in their order. */
function mergeFactors(factors: readonly Factor[]): Factor[] {
  const merged = new Map<string, Factor>();
  const exponents = factors.flatMap((factor) => {
    const exp = callOf(factor, 'exp');
    return exp ? [scaled(exp.argument, factor.exponent)] : [];
  });
  for (const { base, exponent } of factors.filter((factor) => !callOf(factor, 'exp'))) {
    const key = baseKey(base);
    merged.set(key, { base, exponent: exponent + (merged.get(key)?.exponent ?? 0) });
  }
  const exponent = mergeTerms(exponents.flat());
  const place = ({ base }: Factor): number => (typeof base === 'number' ? base : Number.MAX_SAFE_INTEGER);
  return [...merged.values(), ...(exponent.length > 0 ? [call('exp', exponent)] : [])]
    .filter((factor) => factor.exponent !== 0)
    .sort((a, b) => place(a) - place(b));
}

function simplifyTerm(own: Term): Sum {
  if (own.coefficient === 0) return [];
  const parts = own.factors.filter(({ exponent }) => exponent !== 0).map(simplifyFactor);
  const coefficient = parts.reduce((product, part) => product * part.coefficient, own.coefficient);
  const factors = mergeFactors(parts.flatMap((part) => part.factors));
  const alone = factors.length === 1 && factors[0].exponent === 1 ? callOf(factors[0], 'group') : undefined;
  return alone ? scaled(alone.argument, coefficient) : [{ coefficient, factors }];
}

function mergeTerms(terms: Sum): Sum {
  if (terms.length < 2) return terms.filter(({ coefficient }) => coefficient !== 0);
  const merged = new Map<string, Term>();
  for (const { coefficient, factors } of terms) {
    const key = factorsKey(factors);
    merged.set(key, { coefficient: coefficient + (merged.get(key)?.coefficient ?? 0), factors });
  }
  return [...merged.values()].filter(({ coefficient }) => coefficient !== 0);
}

/** The same function, with constants folded, like terms and factors merged, and needless brackets gone. */
export function simplify(sum: Sum): Sum {
  return mergeTerms(sum.flatMap(simplifyTerm));
}
