// Traces a transcript again, on this rank's shares.

import type * as tf from '@tensorflow/tfjs-core';
import { sizeOf } from '@thalweg/core/internal';
import {
  type CallStatement,
  DRAW_KERNEL,
  type LoopStatement,
  type Statement,
  type Term,
  traceLoop,
} from '@thalweg/engine/internal';
import { type Cut, cutFrom, cutOnSummands } from './cuts.js';
import { Scope } from './scope.js';
import { byRows, isSplit, type Placement } from './split.js';

/** Only the statements that `results` need. It adds the terms that they read to `needed`. */
export function liveIn(statements: readonly Statement[], needed: Set<string>): Statement[] {
  const need = (terms: readonly Term[]): void => {
    for (const { id } of terms) needed.add(id);
  };
  const live: Statement[] = [];
  for (const statement of statements.toReversed()) {
    const isLoop = 'body' in statement;
    const outputs = isLoop ? [...statement.results.carries, ...statement.results.outputs] : statement.outputs;
    if (!outputs.some(({ id }) => needed.has(id))) continue;
    if (isLoop) {
      const { spec, next, body } = statement;
      need([...spec.carries, ...spec.inputs, ...next.carries, ...next.outputs]);
      live.push({ ...statement, body: liveIn(body, needed) });
    } else {
      need(Object.values(statement.inputs));
      live.push(statement);
    }
  }
  return live.reverse();
}

function whole({ inputs, outputs }: CallStatement): Cut {
  return { inputs: Object.values(inputs).map(() => 'whole'), outputs: outputs.map(() => 'whole') };
}

/** It follows the split of the batch before that of noise, and a large array before a small one. */
function chooseCut(scope: Scope, call: CallStatement): Cut {
  const terms = Object.values(call.inputs);
  const placements = terms.map((term) => scope.placementOf(term));
  const splits = placements.map((placement) => (isSplit(placement) ? placement : undefined));
  const isFree = (i: number): number => Number(scope.originOf(terms[i])?.isFree ?? false);
  const leads = [...terms.keys()].filter((i) => splits[i]);
  for (const lead of leads.sort(
    (a, b) => isFree(a) - isFree(b) || sizeOf(terms[b].shape) - sizeOf(terms[a].shape),
  )) {
    const cut = cutFrom(call, splits, lead, scope.peers);
    if (cut) return cut;
  }
  const isPartial = placements.map((placement) => placement === 'partial');
  return (leads.length === 0 && isPartial.includes(true) && cutOnSummands(call, isPartial)) || whole(call);
}

/** Chains and generated rows may never meet the batch, but they all draw noise. So noise is split too. */
function replayDraw(scope: Scope, call: CallStatement, rows: number): void {
  const [term] = call.outputs;
  const axis = Math.max(0, term.shape.indexOf(rows));
  const [all] = scope.run(call, whole(call));
  const placement = term.shape[axis] >= scope.peers.size ? byRows(axis, term.shape[axis]) : 'whole';
  scope.keep(term, 'whole', all);
  scope.define(term, { placement, isFree: true, call }, scope.place([term], [placement])[0]);
}

function replayCall(scope: Scope, call: CallStatement): void {
  const cut = chooseCut(scope, call);
  const isFree = Object.values(call.inputs).every(
    (term) => !isSplit(scope.placementOf(term)) || scope.originOf(term)?.isFree,
  );
  for (const [i, x] of scope.run(call, cut).entries()) {
    const placement = cut.outputs[i];
    scope.define(call.outputs[i], { placement, isFree: isFree && isSplit(placement), call }, x);
  }
}

function shifted(placement: Placement, by: number): Placement {
  return isSplit(placement) ? { ...placement, axis: placement.axis + by } : placement;
}

/** A carry is split if it starts so, or if the body makes it so. The body is traced until that settles. */
function replayLoop(scope: Scope, { spec, given, body, next, results }: LoopStatement, rows: number): void {
  const splitOf = (within: Scope, term: Term, leastAxis = 0): Placement => {
    const placement = within.placementOf(term);
    return isSplit(placement) && placement.axis >= leastAxis ? placement : 'whole';
  };
  const scanned = spec.inputs.map((term) => splitOf(scope, term, 1));
  const inputs = scope.place(spec.inputs, scanned);
  let carried = spec.carries.map((term) => splitOf(scope, term));
  for (;;) {
    const before = carried;
    let stacked: Placement[] = [];
    const carries = [...scope.place(spec.carries, before), scope.token];
    const traced = traceLoop({ ...spec, carries, inputs }, (index, current, items) => {
      const inner = new Scope(scope.peers, current.at(-1) as tf.Tensor, scope);
      inner.define(given.index, { placement: 'whole' }, index);
      for (const [i, term] of given.carries.entries())
        inner.define(term, { placement: before[i] }, current[i]);
      for (const [i, term] of given.rows.entries())
        inner.define(term, { placement: shifted(scanned[i], -1) }, items[i]);
      replay(inner, body, rows);
      carried = before.map((own, i) => (own === 'whole' ? splitOf(inner, next.carries[i]) : own));
      stacked = next.outputs.map((term) => inner.placementOf(term));
      const outputs = inner.place(next.outputs, stacked);
      return { carries: [...inner.place(next.carries, before), inner.token], outputs };
    });
    if (carried.some((placement, i) => placement !== before[i])) continue;
    scope.token = traced.carries.at(-1) as tf.Tensor;
    for (const [i, term] of results.carries.entries())
      scope.define(term, { placement: carried[i] }, traced.carries[i]);
    for (const [i, term] of results.outputs.entries())
      scope.define(term, { placement: shifted(stacked[i], 1) }, traced.outputs[i]);
    return;
  }
}

/** `rows` is how many the batch has. */
export function replay(scope: Scope, statements: readonly Statement[], rows: number): void {
  for (const statement of statements) {
    if ('body' in statement) replayLoop(scope, statement, rows);
    else if (statement.name === DRAW_KERNEL) replayDraw(scope, statement, rows);
    else replayCall(scope, statement);
  }
}
