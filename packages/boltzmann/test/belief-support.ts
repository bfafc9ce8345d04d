// Small models, and sums over all of their states in float64.
import { assignParameters } from '@thalweg/layers';
import { key, normal } from '@thalweg/tensor';

export const states = (size) =>
  Array.from({ length: 2 ** size }, (_, n) => Array.from({ length: size }, (_, i) => (n >> i) & 1));
export const hot = (label, classes) => Array.from({ length: classes }, (_, i) => Number(i === label));
export const total = (items, term = (x) => x) => items.reduce((sum, item, i) => sum + term(item, i), 0);
const dot = (a, b) => total(a, (x, i) => x * b[i]);

export function randomized(module, seed = 0) {
  const entries = Object.entries(module.parameters).map(([name, { shape }], i) => [
    name,
    normal(key(100 * seed + i), shape),
  ]);
  assignParameters(module, Object.fromEntries(entries));
  return module;
}

export const valuesOf = ({ parameters }) =>
  Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, value.arraySync()]));

/** exp(−E) of binary layers, with the parameters under `at`. */
export const boltzmannWeight = (p, at, v, h) =>
  Math.exp(
    dot(v, p[`${at}visibleBias`]) +
      dot(h, p[`${at}hiddenBias`]) +
      total(v, (x, i) => x * dot(p[`${at}weight`][i], h)),
  );

const coins = (values, activation) =>
  values.reduce((product, x, i) => product / (1 + Math.exp((1 - 2 * x) * activation(i))), 1);
export const upward = (p, at, v, h) =>
  coins(h, (j) => p[`${at}hiddenBias`][j] + total(v, (x, i) => x * p[`${at}weight`][i][j]));
export const downward = (p, at, v, h) =>
  coins(v, (i) => p[`${at}visibleBias`][i] + dot(p[`${at}downWeight`][i], h));

/** Central differences of `f` in every entry of the named parameters. */
export function slopes(f, values, names) {
  const p = structuredClone(values);
  const along = (list) =>
    list.map((x, i) => {
      if (Array.isArray(x)) return along(x);
      const [above, below] = [x + 1e-5, x - 1e-5].map((moved) => {
        list[i] = moved;
        return f(p);
      });
      list[i] = x;
      return (above - below) / 2e-5;
    });
  return Object.fromEntries(names.map((name) => [name, along(p[name])]));
}
