// How one call of a kernel runs on shares.

import type * as tf from '@tensorflow/tfjs-core';
import { sizeOf, sum } from '@thalweg/core/internal';
import type { CallStatement } from '@thalweg/engine/internal';
import { byRows, type Placement, reshaped, type Seat, type Split, shareLength, shareShape } from './split.js';
import { type Way, waysOf } from './ways.js';

export interface Cut {
  /** Where each input must be, in order. */
  readonly inputs: readonly Placement[];
  readonly outputs: readonly Placement[];
  /** The attributes that change. */
  readonly attrs?: object;
  /** Multiplies the results: the part of a mean that this rank has. */
  readonly weight?: number;
}

function along(call: CallStatement, { inputs, output, attrs }: Way, split: Split, seat: Seat): Cut {
  const { segments } = split;
  const length = shareLength(split, seat);
  return {
    inputs: Object.keys(call.inputs).map((name) => {
      const axis = inputs[name];
      return axis === undefined ? 'whole' : { axis, segments };
    }),
    outputs: call.outputs.map(() => (typeof output === 'number' ? { axis: output, segments } : 'partial')),
    attrs: attrs?.(length),
    weight: output === 'mean' ? length / shareLength(split, { rank: 0, size: 1 }) : undefined,
  };
}

function reshaping(call: CallStatement, from: Split | undefined, to: Split | undefined, seat: Seat) {
  if (!from || !to) return undefined;
  return { inputs: [from], outputs: [to], attrs: { shape: shareShape(call.outputs[0].shape, to, seat) } };
}

/** The segments before `start`, and those from there to `end`, if both fall between segments. */
function stretch({ axis, segments }: Split, start: number, end: number): [Split, Split] | undefined {
  const edges = [0];
  for (const { rows, width } of segments) edges.push(edges[edges.length - 1] + rows * width);
  const [from, to] = [edges.indexOf(start), edges.indexOf(end)];
  if (from < 0 || to <= from) return undefined;
  return [
    { axis, segments: segments.slice(0, from) },
    { axis, segments: segments.slice(from, to) },
  ];
}

type Placements = readonly (Split | undefined)[];
type Rearrangement = (call: CallStatement, split: Split, seat: Seat, others: Placements) => Cut | undefined;

/** Kernels that move whole segments along the split axis. Each rank does the same to its shares of them. */
const REARRANGEMENTS: Readonly<Record<string, Rearrangement | undefined>> = {
  Reshape: (call, split, seat) =>
    reshaping(call, split, reshaped(split, call.inputs.x.shape, call.outputs[0].shape), seat),
  Tile({ attrs }, split) {
    const copies = Array((attrs as tf.TileAttrs).reps[split.axis]).fill(split.segments);
    return { inputs: [split], outputs: [{ ...split, segments: copies.flat() }] };
  },
  Concat(call, split, { size }, others) {
    const { axis } = split;
    const lengths = Object.values(call.inputs).map(({ shape }) => shape[axis]);
    if (lengths.some((length) => length < size)) return undefined;
    const inputs = others.map((own, i) => (own?.axis === axis ? own : byRows(axis, lengths[i])));
    return { inputs, outputs: [{ axis, segments: inputs.flatMap(({ segments }) => segments) }] };
  },
  SplitV({ outputs }, split, seat) {
    let end = 0;
    const parts = outputs.map(({ shape }) => {
      end += shape[split.axis];
      return stretch(split, end - shape[split.axis], end)?.[1];
    });
    if (!parts.every((part) => part !== undefined)) return undefined;
    const numOrSizeSplits = parts.map((part) => shareLength(part, seat));
    return { inputs: [split], outputs: parts, attrs: { numOrSizeSplits } };
  },
  Slice({ attrs, outputs: [{ shape }] }, split, seat) {
    const given = [(attrs as tf.SliceAttrs).begin].flat();
    const begin = shape.map((_, axis) => given[axis] ?? 0);
    const [before, part] = stretch(split, begin[split.axis], begin[split.axis] + shape[split.axis]) ?? [];
    if (!before || !part) return undefined;
    const own = {
      begin: begin.with(split.axis, shareLength(before, seat)),
      size: shareShape(shape, part, seat),
    };
    return { inputs: [split], outputs: [part], attrs: own };
  },
};

/** A cut that keeps input `lead` as it is split. `splits` are those of all the inputs. */
export function cutFrom(call: CallStatement, splits: Placements, lead: number, seat: Seat): Cut | undefined {
  const [name, split] = [Object.keys(call.inputs)[lead], splits[lead] as Split];
  const way = waysOf(call).find(({ inputs }) => inputs[name] === split.axis);
  return way ? along(call, way, split, seat) : REARRANGEMENTS[call.name]?.(call, split, seat, splits);
}

/** A cut whose results are split so. */
export function cutFor(call: CallStatement, split: Split, seat: Seat): Cut | undefined {
  if (call.name === 'Reshape')
    return reshaping(call, reshaped(split, call.outputs[0].shape, call.inputs.x.shape), split, seat);
  const way = waysOf(call).find(({ output }) => output === split.axis);
  return way && along(call, way, split, seat);
}

const ADDITIVE = /^(Add|AddN|Concat|Pack|Sub)$/;
const MULTILINEAR =
  /^(BatchMatMul|ExpandDims|Mean|Multiply|Neg|Reshape|Reverse|Slice|SplitV|Sum|Transpose|Unpack)$/;

/**
 * A cut that runs a linear kernel on summands, so that the sum over ranks can wait and join others in one message.
 * There is none if that would make the message longer.
 */
export function cutOnSummands(call: CallStatement, isPartial: readonly boolean[]): Cut | undefined {
  const { name, inputs, outputs } = call;
  const sizes = (terms: CallStatement['outputs']): number => sum(terms.map(({ shape }) => sizeOf(shape)));
  const summands = Object.values(inputs).filter((_, i) => isPartial[i]);
  const isPadding = name === 'PadV2' && (call.attrs as tf.PadV2Attrs).constantValue === 0;
  if (outputs[0].dtype !== 'float32' || (!isPadding && sizes(outputs) > sizes(summands))) return undefined;
  const results = outputs.map((): Placement => 'partial');
  if (ADDITIVE.test(name) && Object.values(inputs).every(({ dtype }) => dtype === 'float32'))
    return { inputs: isPartial.map(() => 'partial'), outputs: results };
  const isLinear = MULTILINEAR.test(name) || isPadding || (name === 'RealDiv' && isPartial[0]);
  if (!isLinear || summands.length !== 1) return undefined;
  return { inputs: isPartial.map((is) => (is ? 'partial' : 'whole')), outputs: results };
}
