import { ThalwegError } from '@thalweg/core';

/** Speaks for one input, so that every message about it starts with its name. */
export interface Source {
  /** An error about the input, or about a place in it such as `line 3`. */
  error(problem: string, where?: string): ThalwegError;
  /** Reports something that was skipped or guessed. */
  notice(message: string): void;
}

export function namedSource(name: string, onNotice?: (message: string) => void): Source {
  return {
    error: (problem, where) => new ThalwegError(`${where ? `${name}, ${where}` : name}: ${problem}`),
    notice: (message) => onNotice?.(`${name}: ${message}`),
  };
}

const longestQuotation = 60;

/** Text from a file as a message shows it: quoted, cut short, and with control characters spelled out. */
export function quote(text: string): string {
  return JSON.stringify(text.length > longestQuotation ? `${text.slice(0, longestQuotation)}…` : text);
}

/** `1 row`, `2 rows`. */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** How many of LF, CR LF and CR end within `text[start..end)`. */
export function countLineEnds(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) count++;
  }
  return count;
}
