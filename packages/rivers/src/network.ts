import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { canonicalId, idIndex, isId, type ReachId, showId } from './reach-id.js';

/** The options of {@link createRiverNetwork}. */
export interface RiverNetworkOptions {
  /** Every reach, in any order. Values for the reaches are given and returned in this order. */
  ids: ArrayLike<ReachId>;
  /** The id that each reach flows into. At an outlet it is 0, `null`, NaN or empty. */
  downstream: ArrayLike<ReachId | null | undefined>;
  /** What messages call the network, usually its file name. */
  name?: string;
}

/** Reaches that each flow into at most one other. It holds no tensors. */
export interface RiverNetwork {
  readonly ids: readonly ReachId[];
  /** For each reach, the index of the one that it flows into, or −1 at an outlet. */
  readonly downstream: Int32Array;
  /** The indices of all reaches, each before the one that it flows into. */
  readonly order: Int32Array;
  /** The index of a reach, or −1 if there is none. */
  indexOf(id: ReachId): number;
}

const SHOWN_IN_LOOP = 6;

export function isOutlet(id: ReachId | null | undefined): boolean {
  return !id || canonicalId(id) === 0 || (typeof id === 'string' && /^0+$/.test(id));
}

/** Breadth first from the outlets, and then reversed, so that a solve reads and writes memory in sequence. */
function upstreamFirst(downstream: Int32Array): Int32Array {
  const count = downstream.length;
  const firstTributary = new Int32Array(count).fill(-1);
  const nextSibling = new Int32Array(count);
  const order = new Int32Array(count);
  let found = 0;
  for (let reach = 0; reach < count; reach++) {
    const next = downstream[reach];
    if (next < 0) order[found++] = reach;
    else {
      nextSibling[reach] = firstTributary[next];
      firstTributary[next] = reach;
    }
  }
  for (let done = 0; done < found; done++) {
    for (let reach = firstTributary[order[done]]; reach >= 0; reach = nextSibling[reach])
      order[found++] = reach;
  }
  return order.subarray(0, found).reverse();
}

/** A reach that is missing from `order` has no outlet, so as many steps as there are reaches end inside a loop. */
function describeLoop(ids: readonly ReachId[], downstream: Int32Array, order: Int32Array): string {
  const drains = new Uint8Array(ids.length);
  for (const reach of order) drains[reach] = 1;
  let start = drains.indexOf(0);
  for (let step = 0; step < ids.length; step++) start = downstream[start];
  const loop = [start];
  for (let reach = downstream[start]; reach !== start; reach = downstream[reach]) loop.push(reach);
  const shown = loop.slice(0, SHOWN_IN_LOOP).map((reach) => showId(ids[reach]));
  if (loop.length > SHOWN_IN_LOOP) shown.push(`${loop.length - SHOWN_IN_LOOP} more`);
  return [...shown, shown[0]].join(' → ');
}

/** Links reaches by their ids, in time that is linear in their number. A loop, or a repeated or unknown id, is refused. */
export function createRiverNetwork(options: RiverNetworkOptions): RiverNetwork {
  const { ids: given, downstream: targets, name = 'createRiverNetwork', ...rest } = { ...options };
  requireNoOtherOptions('createRiverNetwork', rest);
  const refuse = (cause: string): never => {
    throw new ThalwegError(`${name}: ${cause}`);
  };
  if (!(given?.length > 0) || given.length !== targets?.length) {
    refuse(
      `expected ids and downstream ids for at least one reach, got ${given?.length ?? 0} and ${targets?.length ?? 0}.`,
    );
  }
  const ids = Array.from(given);
  const { add, indexOf } = idIndex(ids.length);
  ids.forEach((id, reach) => {
    if (!isId(id)) refuse(`row ${reach + 1} has no id. Give every reach one.`);
    const first = add(id, reach);
    if (first === reach) return;
    refuse(
      `reach ${showId(id)} is a duplicate, in rows ${first + 1} and ${reach + 1}. A reach can flow into only one other.`,
    );
  });
  if (indexOf(0) >= 0) refuse('a reach has the id 0, which marks an outlet. Give it another id.');

  const downstream = new Int32Array(ids.length).map((_, reach) => {
    const target = targets[reach] as ReachId;
    if (isOutlet(target)) return -1;
    const next = indexOf(target);
    if (next >= 0) return next;
    return refuse(
      `reach ${showId(ids[reach])} flows into the unknown reach ${showId(target)}. Add that reach, or write 0 for an outlet.`,
    );
  });
  const order = upstreamFirst(downstream);
  if (order.length < ids.length) {
    refuse(`the reaches ${describeLoop(ids, downstream, order)} form a loop. Water must reach an outlet.`);
  }
  return { ids, downstream, order, indexOf };
}

export function requireNetwork(caller: string, network: RiverNetwork): void {
  if (network?.order instanceof Int32Array && typeof network.indexOf === 'function') return;
  throw new ThalwegError(
    `${caller}: expected a network. Make one with createRiverNetwork({ ids, downstream }).`,
  );
}
