import { detectLaunch } from '@thalweg/distributed/launch';

/** Control characters, and those that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** One line of text that cannot command a terminal: control characters are spelled out, as in `\u001b`. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

let hasStatus = false;

/** Of the ranks of a job, only the first speaks. */
const isSilent = (detectLaunch()?.rank ?? 0) > 0;

/** Shows a line on a terminal's standard error, in place of the last such line. With no text, takes it away. */
export function showStatus(text = ''): void {
  if (isSilent) return;
  if (hasStatus || text) process.stderr.write(`\r${printable(text)}\x1b[K`);
  hasStatus = text !== '';
}

/** Writes a line to standard error. */
export function say(line: string): void {
  showStatus();
  if (!isSilent) process.stderr.write(`${printable(line)}\n`);
}
