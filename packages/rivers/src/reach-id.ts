/** The number 7 and the text `'7'` name the same reach. */
export type ReachId = number | string;

/** One spelling for each id, since a column is read as numbers or as text according to its other values. */
export function canonicalId(id: ReachId): ReachId {
  return typeof id === 'string' && /^-?(0|[1-9]\d{0,15})(\.\d*)?$/.test(id) && Math.abs(Number(id)) < 2 ** 53
    ? Number(id)
    : id;
}

export function isId(id: unknown): id is ReachId {
  return typeof id === 'string' ? id !== '' : Number.isFinite(id);
}

export function showId(id: unknown): string {
  return typeof id === 'string' ? JSON.stringify(id.length > 40 ? `${id.slice(0, 40)}…` : id) : String(id);
}

export interface IdIndex {
  /** Gives `position`, or that of the same id if it was added before. */
  add(id: ReachId, position: number): number;
  /** −1 for an unknown id. */
  indexOf(id: ReachId): number;
}

/** Positions by id. Numbers go in a flat hash table, since a Map of a large basin's is several times slower. */
export function idIndex(capacity: number): IdIndex {
  const bits = Math.ceil(Math.log2(2 * capacity));
  const slots = new Int32Array(2 ** bits).fill(-1);
  const numbers = new Float64Array(capacity);
  const others = new Map<ReachId, number>();
  const slotOf = (id: number): number => {
    let slot = Math.imul(id ^ Math.imul(id / 2 ** 32, 0x85ebca6b), 0x9e3779b1) >>> (32 - bits);
    while (slots[slot] >= 0 && numbers[slots[slot]] !== id) slot = (slot + 1) & (slots.length - 1);
    return slot;
  };
  const isWhole = (id: ReachId): id is number => Number.isSafeInteger(id);
  const indexOf = (given: ReachId): number => {
    const id = canonicalId(given);
    return isWhole(id) ? slots[slotOf(id)] : (others.get(id) ?? -1);
  };
  const add = (given: ReachId, position: number): number => {
    const id = canonicalId(given);
    if (!isWhole(id)) return others.get(id) ?? (others.set(id, position).get(id) as number);
    const slot = slotOf(id);
    if (slots[slot] < 0) slots[slot] = position;
    numbers[position] = id;
    return slots[slot];
  };
  return { add, indexOf };
}
