/** A cache line, in words. */
const LINE = 16;

export interface Block {
  readonly offset: number;
  readonly size: number;
}

/** Lays out the temporary arrays of one scope, first fit, so that those not needed together share memory. */
export class Frame {
  /** The most words in use so far. */
  size = LINE;
  /** Sorted by offset. The last reaches to infinity. */
  readonly #gaps: { start: number; end: number }[] = [{ start: 0, end: Number.POSITIVE_INFINITY }];

  allocate(words: number): Block {
    // An odd number of lines, so that arrays of one size that are read together fall in different cache sets.
    const size = (Math.ceil(words / LINE) | 1) * LINE;
    const index = this.#gaps.findIndex(({ start, end }) => end - start >= size);
    const gap = this.#gaps[index];
    const offset = gap.start;
    gap.start += size;
    if (gap.start === gap.end) this.#gaps.splice(index, 1);
    this.size = Math.max(this.size, offset + size);
    return { offset, size };
  }

  release({ offset, size }: Block): void {
    const index = this.#gaps.findIndex(({ start }) => start > offset);
    const [before, after] = [this.#gaps[index - 1], this.#gaps[index]];
    const joinsBefore = before?.end === offset;
    const joinsAfter = after.start === offset + size;
    this.#gaps.splice(index - Number(joinsBefore), Number(joinsBefore) + Number(joinsAfter), {
      start: joinsBefore ? before.start : offset,
      end: joinsAfter ? after.end : offset + size,
    });
  }
}
