import type { Words } from '../graph/node.js';

/** 64 MB, counting each array as no less than the cost of keeping it. */
const CAPACITY = 2 ** 24;
const LEAST_COST = 256;

/** Keeps the arrays of disposed tensors for the next results, which spares zeroing, page faults and collection. */
export class ArrayPool {
  /** By length, negated for integers. */
  readonly #spare = new Map<number, Words[]>();
  #held = 0;

  /** Its contents are arbitrary. */
  take(length: number, isInteger: boolean): Words {
    const words = this.#spare.get(isInteger ? -length : length)?.pop();
    if (!words) return isInteger ? new Int32Array(length) : new Float32Array(length);
    this.#held -= Math.max(length, LEAST_COST);
    return words;
  }

  give(words: Words): void {
    const cost = Math.max(words.length, LEAST_COST);
    if (cost > CAPACITY || words.length === 0) return;
    // Starting afresh drops the sizes that are no longer in use.
    if (this.#held + cost > CAPACITY || this.#spare.size > CAPACITY / LEAST_COST) {
      this.#spare.clear();
      this.#held = 0;
    }
    const key = words instanceof Int32Array ? -words.length : words.length;
    const spare = this.#spare.get(key);
    if (spare) spare.push(words);
    else this.#spare.set(key, [words]);
    this.#held += cost;
  }
}
