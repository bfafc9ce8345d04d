// An input is walked more than once, a little at a time, so that it never has to be held whole.
import { tableLimits } from '../limits.js';
import type { Source } from '../source.js';

/** Starts a walk over some bytes. A piece may be overwritten when the next is asked for. */
export type Bytes = () => Iterable<Uint8Array>;

/** Starts a walk over some text, in blocks of whole lines. */
export interface Text {
  (): Iterable<string>;
  /** No less than its size, if that has been learned already. */
  readonly size?: TextSize;
}

/** Small enough to stay in the cache, and for its text to be collected young. */
export const pieceBytes = 1 << 16;

export function bytesOf(whole: Uint8Array): Bytes {
  return function* () {
    for (let at = 0; at < whole.length; at += pieceBytes) yield whole.subarray(at, at + pieceBytes);
  };
}

/** The offset past the last line end of `piece`, or 0. A final CR could be half of a CR LF, and does not count. */
function endOfLines(piece: string): number {
  return piece.lastIndexOf('\n') + 1 || piece.slice(0, -1).lastIndexOf('\r') + 1;
}

/** Cuts `pieces` anew, so that no line is split. */
export function* inWholeLines(pieces: Iterable<string>, source: Source): Iterable<string> {
  let held: string[] = [];
  let length = 0;
  for (const piece of pieces) {
    const end = endOfLines(piece);
    length += end || piece.length;
    if (length > tableLimits.bytes) {
      throw source.error(
        `it has a line longer than the limit of ${tableLimits.bytes / 1e6} MB. Put each row on a line of its own.`,
      );
    }
    if (end > 0) {
      // Joining makes a flat string, which is quicker to scan than a sum of two.
      yield [...held, piece.slice(0, end)].join('');
      held = [];
      length = piece.length - end;
    }
    held.push(piece.slice(end));
  }
  if (length > 0) yield held.join('');
}

/** The first `length` characters of `text`, from the first that matches `start`. */
export function excerpt(text: Text, start: RegExp, length: number): string {
  let found = '';
  for (const block of text()) {
    const at = found ? 0 : block.search(start);
    if (at >= 0) found += block.slice(at, at + length - found.length);
    if (found.length === length) break;
  }
  return found;
}

/** `text` with its first block changed, but made no longer. */
export function changeStart(text: Text, change: (block: string) => string): Text {
  function* changed(): Iterable<string> {
    let isFirst = true;
    for (const block of text()) {
      yield isFirst ? change(block) : block;
      isFirst = false;
    }
  }
  return Object.assign(changed, { size: text.size });
}

export interface TextSize {
  readonly lines: number;
  readonly characters: number;
}

/** The size of the text that `pieces` make up, wherever they are cut. */
export function measure(pieces: Iterable<string>): TextSize {
  let lines = 0;
  let characters = 0;
  let last = '\n';
  for (const piece of pieces) {
    for (let at = piece.indexOf('\r'); at >= 0; at = piece.indexOf('\r', at + 1)) lines++;
    for (let at = piece.indexOf('\n'); at >= 0; at = piece.indexOf('\n', at + 1)) {
      if ((at > 0 ? piece[at - 1] : last) !== '\r') lines++;
    }
    characters += piece.length;
    last = piece.at(-1) ?? last;
  }
  return { lines: last === '\n' || last === '\r' ? lines : lines + 1, characters };
}

export function withoutByteOrderMark(text: Text): Text {
  return changeStart(text, (block) => (block.startsWith('\ufeff') ? block.slice(1) : block));
}
