// Where each array of a transcript is, and how it gets to where it is needed.
import * as tf from '@tensorflow/tfjs-core';
import type { CallStatement, Term } from '@thalweg/engine/internal';
import { type Cut, cutFor } from './cuts.js';
import { type Collectives, exchange, type Part } from './exchange.js';
import { isSplit, nameOf, type Placement, type Split, shareShape, takeShare } from './split.js';

export interface Origin {
  /** Where the array was computed. */
  readonly placement: Placement;
  /** Whether it owes its split to random draws alone, so that it could as well be computed in other shares. */
  readonly isFree?: boolean;
  readonly call?: CallStatement;
}

/** How many kernels back a share is traced, before the whole array is computed and sliced instead. */
const MOST_DEPTH = 200;
/** A summand of up to this many numbers goes with the next message, which saves it one of its own. */
const MOST_CARRIED = 4096;

/** The arrays of a function or of a loop's body, on this rank. No choice here depends on which rank that is. */
export class Scope {
  readonly peers: Collectives;
  /** That of the last exchange. */
  token: tf.Tensor;
  readonly #outer: Scope | undefined;
  readonly #origins = new Map<string, Origin>();
  readonly #tensors = new Map<string, tf.Tensor>();
  readonly #carried: Term[] = [];

  constructor(peers: Collectives, token: tf.Tensor, outer?: Scope) {
    this.peers = peers;
    this.token = token;
    this.#outer = outer;
  }

  originOf(term: Term): Origin | undefined {
    return this.#origins.get(term.id) ?? this.#outer?.originOf(term);
  }

  /** A sum that has been taken is whole from then on. */
  placementOf(term: Term): Placement {
    const placement = this.originOf(term)?.placement ?? 'whole';
    return placement === 'partial' && this.find(term, 'whole') ? 'whole' : placement;
  }

  /** The array, if it is there already. */
  find(term: Term, placement: Placement): tf.Tensor | undefined {
    return this.#tensors.get(`${term.id} ${nameOf(placement)}`) ?? this.#outer?.find(term, placement);
  }

  keep(term: Term, placement: Placement, tensor: tf.Tensor): tf.Tensor {
    const shape = shareShape(term.shape, placement, this.peers);
    tf.util.assertShapesMatch(tensor.shape, shape, 'shareRows: a share has the wrong shape.');
    this.#tensors.set(`${term.id} ${nameOf(placement)}`, tensor);
    return tensor;
  }

  define(term: Term, origin: Origin, tensor: tf.Tensor): void {
    if (this.originOf(term)) return;
    this.#origins.set(term.id, origin);
    this.keep(term, origin.placement, tensor);
    if (origin.placement === 'partial' && tensor.size <= MOST_CARRIED) this.#carried.push(term);
  }

  /** The arrays, each where it is wanted. Those that must first be made whole go in one exchange. */
  place(terms: readonly Term[], wanted: readonly Placement[], depth = 0): tf.Tensor[] {
    const direct = terms.map(
      (term, i) => this.find(term, wanted[i]) ?? this.#recompute(term, wanted[i], depth),
    );
    this.#makeWhole(terms.filter((_, i) => !direct[i]));
    return terms.map((term, i) => direct[i] ?? this.keep(term, wanted[i], this.#fromWhole(term, wanted[i])));
  }

  run(call: CallStatement, { inputs, attrs, weight }: Cut, depth = 0): tf.Tensor[] {
    const results = call.run(this.place(Object.values(call.inputs), inputs, depth), {
      ...call.attrs,
      ...attrs,
    });
    return weight === undefined ? results : results.map((x) => tf.mul(x, weight));
  }

  /** Computes just this rank's share of an array, where that needs no one else's. The plan drops what is unused. */
  #recompute(term: Term, wanted: Placement, depth: number): tf.Tensor | undefined {
    const { placement, isFree, call } = this.originOf(term) ?? {};
    if (!isSplit(wanted) || !call || !(placement === 'whole' || isFree) || depth > MOST_DEPTH)
      return undefined;
    const cut = cutFor(call, wanted, this.peers);
    if (!cut) return undefined;
    for (const [i, x] of this.run(call, cut, depth + 1).entries()) this.keep(call.outputs[i], wanted, x);
    return this.find(term, wanted);
  }

  #fromWhole(term: Term, wanted: Placement): tf.Tensor {
    const whole = this.find(term, 'whole') ?? term.outer();
    if (isSplit(wanted)) return takeShare(whole, wanted, this.peers);
    return wanted === 'whole' || this.peers.rank === 0 ? whole : tf.zerosLike(whole);
  }

  #makeWhole(needed: readonly Term[]): void {
    const isSum = needed.some((term) => this.placementOf(term) === 'partial');
    this.exchange(isSum ? [...needed, ...this.#carried.splice(0)] : needed);
  }

  /** Makes these whole, and no others. */
  exchange(given: readonly Term[]): void {
    const terms = [...new Map(given.map((term) => [term.id, term])).values()].filter(
      (term) => this.originOf(term) && !this.find(term, 'whole'),
    );
    if (terms.length === 0) return;
    const parts = terms.map((term): Part => {
      const placement = this.placementOf(term) as 'partial' | Split;
      return { tensor: this.find(term, placement) as tf.Tensor, placement, shape: term.shape };
    });
    const [token, ...wholes] = exchange(this.peers, this.token, parts);
    this.token = token;
    for (const [i, term] of terms.entries()) this.keep(term, 'whole', wholes[i]);
  }
}
