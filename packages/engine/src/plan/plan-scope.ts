import { ThalwegError } from '@thalweg/core';
import { requireAddressable } from '../graph/graph.js';
import { type Loop, type Node, type Scope, type View, wholeOf } from '../graph/node.js';
import { Dataflow } from './dataflow.js';
import { Emitter } from './emitter.js';
import { FIRST_INPUT } from './encode.js';
import { fuse, type Unit } from './fuse.js';
import { listUnit, writtenBy } from './listing.js';
import { withPieces } from './pieces.js';
import type { PlannedLoop, Program, Shared } from './program.js';
import { withRecomputation } from './recompute.js';

/** As `kMaxBuffers` in kernels/vm/format.h, which counts those of nested loops together. */
const MAX_BUFFERS = 16384;

function readsOf({ carries, ports }: Loop): View[] {
  return [...carries.map(({ initial }) => initial), ...ports.map(({ source }) => source)];
}

function planLoop(shared: Shared, loop: Loop): PlannedLoop {
  const carries = loop.carries.filter(({ parameter }) => shared.live.has(parameter));
  const ports = loop.ports.filter(({ parameter }) => shared.live.has(parameter));
  const stacks = loop.stacks.filter(({ result }) => shared.live.has(result));
  const inputs = [loop.index, ...[...carries, ...ports].map(({ parameter }) => parameter)];
  const outputs = [...carries.map(({ next }) => next), ...stacks.map(({ item }) => item)];
  const program = planScope(shared, loop.body, inputs, outputs);
  for (const node of program.captured) ports.push({ source: wholeOf(node), parameter: node, stride: 0 });
  return { ...loop, carries, ports, stacks, program };
}

/** Fuses, schedules, places and encodes the live nodes of one scope. */
export function planScope(
  shared: Shared,
  scope: Scope,
  inputs: readonly Node[],
  outputs: readonly Node[],
): Program {
  const nodes = shared.live.computedIn(scope);
  const loops = new Map<Node, PlannedLoop>();
  for (const node of nodes) if (node.kind === 'loop') loops.set(node, planLoop(shared, node.loop));

  const traced = new Dataflow(nodes, outputs, (node) => {
    const loop = loops.get(node);
    if (loop) return readsOf(loop);
    return node.kind === 'result' ? [wholeOf(node.of)] : node.args;
  });
  const flow = withRecomputation(withPieces(traced));
  const read = new Set(flow.nodes.flatMap((node) => flow.reads(node).map((view) => view.node)));
  const captured = [...read].filter((node) => node.scope !== scope && node.kind !== 'constant');
  const buffers = [...inputs, ...captured, ...outputs];

  const emitter = new Emitter(shared, flow, buffers);
  const units = fuse(flow);
  const loopOf = ({ head }: Unit): PlannedLoop | undefined => head && loops.get(head);
  for (const unit of units) emitter.emit(unit, loopOf(unit));
  const { frame, instructions } = emitter;
  requireAddressable(frame.size);

  const nested = [...loops.values()].reduce((most, { program }) => Math.max(most, program.bufferCount), 0);
  const bufferCount = FIRST_INPUT + buffers.length + nested;
  if (bufferCount > MAX_BUFFERS) {
    throw new ThalwegError(
      `compile: a function and its loops can take and give ${MAX_BUFFERS} tensors in all, and this needs ` +
        `${bufferCount}. Stack tensors of one shape.`,
    );
  }
  const header = [frame.size, inputs.length + captured.length, outputs.length, instructions.length];
  const code = [header, buffers.map(({ size }) => size), ...instructions].flat();
  const listing = units.flatMap((unit) => listUnit(unit, flow, loopOf(unit)));
  const written = units.flatMap((unit) => writtenBy(unit, flow, loopOf(unit)));
  return { code, frameSize: frame.size, bufferCount, captured, listing, written };
}
