// One edge as a formula, and the fit of that formula to a curve.
import { CALLS, type CallName } from './expression/calls.js';
import { call, type Factor, power, type Sum, scaled, term } from './expression/tree.js';
import { fitNumbers } from './fitting/fit.js';
import { type Sample, sampleOf } from './fitting/sample.js';
import { loose } from './fitting/thaw.js';
import { deviation, dot, extent, mean } from './fitting/vectors.js';
import { type SymbolicName, symbolicFunctions } from './functions.js';

/** The constants of c·f(a·x + b) + d. */
export type EdgeConstants = readonly [a: number, b: number, c: number, d: number];

const EXPONENTS: Readonly<Record<Exclude<SymbolicName, CallName | 'gaussian'>, number>> = {
  zero: 1,
  x: 1,
  'x^2': 2,
  'x^3': 3,
  'x^4': 4,
  'x^5': 5,
  '1/x': -1,
  '1/x^2': -2,
  '1/x^3': -3,
  '1/x^4': -4,
  '1/x^5': -5,
  sqrt: 0.5,
  'x^1.5': 1.5,
  '1/sqrt': -0.5,
};

function factorOf(name: SymbolicName, u: Sum): Factor {
  if (name === 'gaussian') return call('exp', [term(-1, call('group', u, 2))]);
  return name in CALLS
    ? call(name as CallName, u)
    : call('group', u, EXPONENTS[name as keyof typeof EXPONENTS]);
}

/** c f(a x + b) + d. */
export function edgeFormula(name: SymbolicName, [a, b, c, d]: EdgeConstants, x: Sum): Sum {
  return name === 'zero' ? [term(d)] : [term(c, factorOf(name, [...scaled(x, a), term(b)])), term(d)];
}

const bothSigns = (values: readonly number[]): number[] => values.flatMap((value) => [value, -value]);
// For an input that spans [−1, 1]. The second offsets are in units of the slope, and put a root or a pole near an end.
const SLOPES = /* @__PURE__ */ bothSigns([1, 0.25, 0.5, 0.75, 0.95, 1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12]);
const OFFSETS = /* @__PURE__ */ bothSigns([0.01, 0.4, 0.8, 1.6, 3]);
const RELATIVE_OFFSETS = /* @__PURE__ */ bothSigns([0.25, 0.5, 0.75, 1.001, 1.1, 1.3, 2, 4]);

/** The a and b of a grid with the highest correlation, and their c and d. */
function scan(name: SymbolicName, { inputs: [{ values: z }], target }: Sample): EdgeConstants {
  const { value } = symbolicFunctions[name];
  const centre = mean(target);
  const centred = target.map((y) => y - centre);
  const values = new Float64Array(z.length);
  let best = { explained: -1, constants: [1, 2, 0, centre] as EdgeConstants };
  for (const a of SLOPES) {
    for (const b of [...OFFSETS, ...RELATIVE_OFFSETS.map((share) => share * a)]) {
      for (let i = 0; i < z.length; i++) values[i] = value(a * z[i] + b);
      const level = mean(values);
      for (let i = 0; i < z.length; i++) values[i] -= level;
      const c = dot(values, centred) / dot(values, values);
      const explained = c * dot(values, centred);
      if (explained > best.explained * (1 + 1e-12) && explained < Infinity)
        best = { explained, constants: [a, b, c, centre - c * level] };
    }
  }
  return best.constants;
}

/** The constants that bring c f(a x + b) + d nearest to the points, and its error over their deviation. */
export function fitEdge(
  name: SymbolicName,
  x: Float64Array,
  y: Float64Array,
): { constants: EdgeConstants; error: number } {
  const [low, high] = extent(x);
  const isFlat = low === high || deviation(y) === 0;
  if (name === 'zero' || isFlat) {
    return { constants: [0, 0.5, 0, mean(y)], error: isFlat ? 0 : 1 };
  }
  const [middle, half] = [(low + high) / 2, (high - low) / 2];
  const sample = sampleOf([x.map((value) => (value - middle) / half)], y);
  const start = scan(name, sample).map((value) => loose(value)) as unknown as EdgeConstants;
  const { formula, error } = fitNumbers(edgeFormula(name, start, [term(1, power(0))]), sample, {
    steps: 60,
    tolerance: 1e-4,
  });
  let inner = formula;
  for (let { base } = inner[0].factors[0]; typeof base !== 'number'; { base } = inner[0].factors[0]) {
    inner = base.argument;
  }
  const [[a, b], [c, d]] = [inner, formula].map((sum) => sum.map(({ coefficient }) => coefficient));
  return { constants: [a / half, b - (a * middle) / half, c, d], error };
}
