import { ThalwegError } from '@thalweg/core';
import { own } from './tree.js';

/** The variables that `${env:NAME}` may read, such as `process.env`. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** Text that refers to the environment. It is filled in after the merge, so one that is overridden needs no value. */
export class Reference {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  /** Keeps a merge from taking it for a mapping. */
  get [Symbol.toStringTag](): string {
    return 'Reference';
  }
}

const OPENING = /^\$\{\s*(?:oc\.)?env:\s*([A-Za-z_]\w*)\s*([,}])/;
const QUOTED = /^\s*(?:'([^']*)'|"([^"]*)")\s*\}/;
const MOST_NESTING = 8;

/**
 * Fills in `${env:NAME}` and `${env:NAME,default}`, or the same with `oc.env`. A default may be quoted, or be another
 * reference. As in OmegaConf, `\${` is a plain `${`, and `\\${` a backslash before a reference.
 * A variable's value is never read for further references.
 */
export function interpolate(text: string, env: Environment, where: string): string {
  let at = 0;
  const malformed = (): ThalwegError =>
    new ThalwegError(
      `${where} has a \${…} that is not \${env:NAME} or \${env:NAME,default}. For a plain \${, write \\\${.`,
    );

  const reference = (depth: number, isUsed: boolean): string => {
    const [opening, name, next] = OPENING.exec(text.slice(at)) ?? [];
    if (!opening || depth > MOST_NESTING) throw malformed();
    at += opening.length;
    const value = own(env, name) as string | undefined;
    if (next === '}') {
      if (value !== undefined || !isUsed) return value ?? '';
      throw new ThalwegError(
        `${where} needs the environment variable ${name}, which is not set. Set it, or write \${env:${name},default}.`,
      );
    }
    const quoted = QUOTED.exec(text.slice(at));
    if (quoted) at += quoted[0].length;
    const fallback = quoted ? (quoted[1] ?? quoted[2]) : run(depth + 1, isUsed && value === undefined).trim();
    return value ?? fallback;
  };

  /** Reads to the end, or within a default to its closing brace. */
  const run = (depth: number, isUsed: boolean): string => {
    let filled = '';
    while (at < text.length) {
      const start = at;
      while (text[at] === '\\') at++;
      const slashes = at - start;
      const opens = text.startsWith('${', at);
      filled += '\\'.repeat(opens ? slashes >> 1 : slashes);
      if (opens && slashes % 2 === 0) filled += reference(depth, isUsed);
      else if (at < text.length) {
        const character = text[at++];
        if (character === '}' && depth > 0) return filled;
        filled += character;
      }
    }
    if (depth > 0) throw malformed();
    return filled;
  };
  return run(0, true);
}

/** The text that `interpolate` turns back into `text`. */
export function escapeReferences(text: string): string {
  return text.replace(/(\\+)(\$\{)?|\$\{/g, (match, slashes: string = '') =>
    match.endsWith('${') ? `${slashes}${slashes}\\\${` : match,
  );
}
