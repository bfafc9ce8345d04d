import { ThalwegError } from '@thalweg/core';
import { ConfigLayer } from './layer.js';
import { type Parsed, parseYaml } from './parse.js';
import { type ConfigTree, requireShallow, show } from './tree.js';

const KEY = /^[\p{L}_][\p{L}\d_-]*$/u;

/** A list, a mapping or quoted text is YAML, and must be well formed. Other text is a number, a word, or itself. */
function readValue(text: string, where: string): Parsed {
  const isYaml = /^[[{'"]/.test(text) || (/^[\w.+~-]+$/.test(text) && !/^(-+|\.\.\.)$/.test(text));
  return isYaml ? parseYaml(text, where) : { value: text, markAt: () => undefined };
}

/** A layer for each of `KEY=VALUE`, such as `training.steps=500` or `model.hidden_dims=[64,64]`. */
export function parseOverrides(assignments: readonly string[]): ConfigLayer[] {
  if (!Array.isArray(assignments)) {
    throw new ThalwegError(`parseOverrides: expected a list of KEY=VALUE, got ${show(assignments)}.`);
  }
  return assignments.map((assignment) => {
    const [key, ...pieces] = String(assignment).split('=');
    const path = key.trim().split('.');
    const text = pieces.join('=').trim();
    if (text === '' || !path.every((name) => KEY.test(name))) {
      throw new ThalwegError(
        `--set needs KEY=VALUE, such as training.steps=500, got ${show(key)}${text && '=…'}.`,
      );
    }
    requireShallow('--set', path.length);
    const { value, markAt } = readValue(text, `--set ${path.join('.')}`);
    return new ConfigLayer(
      path.reduceRight((inner, name) => ({ [name]: inner }), value) as ConfigTree,
      () => '--set',
      (place) => markAt(place.slice(path.length))?.numeral,
    );
  });
}
