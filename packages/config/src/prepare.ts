// What is done to a text before the YAML library sees it.
import { ThalwegError } from '@thalweg/core';
import { Lexer, Parser } from 'yaml';
import { configLimits } from './limits.js';
import { requireShallow } from './tree.js';

/** Inside `[…]` or `{…}`, YAML would split `${env:A,1}` at these. Noncharacters stand in for them meanwhile. */
const SPLITTERS = '{},';
const STAND_INS = '\ufdd0\ufdd1\ufdd2';
const SIMPLE_REFERENCE = /\$\{(?:oc\.)?env:[^{}\n"']{1,256}\}/g;

export function tooLarge(name: string): ThalwegError {
  return new ThalwegError(
    `${name}: a configuration is at most ${configLimits.size / 1024} KiB, and this is larger. Is it the right file?`,
  );
}

/** The library builds nodes by recursion, so depth is measured first, on its parser's own stack. */
function requireShallowText(text: string, name: string): void {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    // The stack also holds the document and the current scalar.
    requireShallow(name, parser.stack.length - 2);
  }
}

const STRAYS: readonly (readonly [RegExp, string])[] = [
  [/^```/, 'this is a Markdown fence. Remove it'],
  [/^\s*\/[/*]/, 'comments start with #, not //'],
  [/^[^#"':]*:\u00a0/, 'the colon is followed by a no-break space. Type a plain one'],
];

/** Names what pasted text often brings along, of which the library would report only the consequence. */
export function refuseStrayText(text: string, name: string): void {
  for (const [at, line] of text.split('\n').entries()) {
    const stray = STRAYS.find(([pattern]) => pattern.test(line));
    if (stray) throw new ThalwegError(`${name}:${at + 1}: ${stray[1]}.`);
  }
}

export function prepare(source: string, name: string): { text: string; restore(value: string): string } {
  if (source.length > configLimits.size) throw tooLarge(name);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what marks a binary file
  if (/[\0-\x08\ufdd0-\ufdd2]/.test(source)) {
    throw new ThalwegError(`${name}: this is not text. A configuration is YAML or JSON.`);
  }
  const text = source
    .replace(/^\ufeff/, '')
    .replace(/\r\r?\n|\r/g, '\n')
    // Indentation that was copied from a web page.
    .replace(/^[ \u00a0]+/gm, (indent) => ' '.repeat(indent.length))
    .replace(SIMPLE_REFERENCE, (reference) =>
      reference.replace(/[{},]/g, (mark) => STAND_INS[SPLITTERS.indexOf(mark)]),
    );
  requireShallowText(text, name);
  return {
    text,
    restore: (value) => value.replace(/[\ufdd0-\ufdd2]/g, (mark) => SPLITTERS[STAND_INS.indexOf(mark)]),
  };
}
