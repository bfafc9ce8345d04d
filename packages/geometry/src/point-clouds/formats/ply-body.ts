// The values after a PLY file's header, as text or as bytes, behind one interface.
import { ThalwegError } from '@thalweg/core';
import { CUT_SHORT, type Lines, shown, wordsOf } from './lines.js';
import type { Element, Property, ValueType } from './ply-header.js';

export interface Body {
  /** How many bytes, or characters, are still to be read. */
  readonly left: number;
  /** The fewest of those that a property takes. */
  leastSize(property: Property): number;
  /** Goes on to this item of an element. */
  begin(element: Element, index: number): void;
  read(type: ValueType): number;
  skip(type: ValueType, count: number): void;
  /** Refuses a vertex with values to spare. Faces may have them: some versions of MeshLab write more than they declare. */
  end(): void;
  isOver(): boolean;
  error(problem: string): Error;
}

function endsEarly({ name, count, line }: Element, index: number): string {
  return `it ends after ${index} of the ${count} of ${shown(name)} that line ${line} announces. ${CUT_SHORT}`;
}

/** An item on each line. */
export function textBody(lines: Lines): Body {
  let words: string[] = [];
  let at = 0;
  let current: Element;
  const mismatch = (amount: string): Error =>
    lines.error(
      `it has ${words.length} values, too ${amount} for the ${shown(current.name)} that line ${current.line} announces. ` +
        'The file may be cut short, or have a wrong count.',
    );
  const skip = (_: ValueType, count: number): void => {
    at += count;
    if (at > words.length) throw mismatch('few');
  };
  return {
    get left() {
      return lines.left + 1;
    },
    leastSize: () => 2,
    begin(element, index) {
      const line = lines.next();
      if (line === undefined) throw lines.error(endsEarly(element, index));
      [words, at, current] = [wordsOf(line), 0, element];
    },
    read(type) {
      skip(type, 1);
      return lines.finite(words[at - 1], 'a value');
    },
    skip,
    end() {
      if (at < words.length && current.name === 'vertex') throw mismatch('many');
    },
    isOver: () => lines.next() === undefined,
    error: (problem) => lines.error(problem),
  };
}

export function binaryBody(name: string, bytes: Uint8Array, start: number, isLittleEndian: boolean): Body {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let [offset, item, done] = [start, start, 0];
  let current: Element;
  const error = (problem: string): Error => new ThalwegError(`${name}, byte ${item}: ${problem}`);
  const skip = ({ size }: ValueType, count: number): void => {
    offset += size * count;
    if (offset > bytes.length) throw error(endsEarly(current, done));
  };
  return {
    get left() {
      return bytes.length - offset;
    },
    leastSize: ({ type, length }) => (length ?? type).size,
    begin(element, index) {
      current = element;
      done = index;
      item = offset;
    },
    read(type) {
      skip(type, 1);
      return type.read(view, offset - type.size, isLittleEndian);
    },
    skip,
    end() {},
    isOver() {
      item = offset;
      return bytes.length - offset <= 2 && bytes.subarray(offset).every((byte) => byte === 10 || byte === 13);
    },
    error,
  };
}
