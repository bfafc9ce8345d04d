import { ThalwegError } from '@thalweg/core';
import { requireAddressable } from '../graph/graph.js';
import { denseLayout } from '../graph/layout.js';
import type { HostTask, Loop, Node, NodeOf, Scope, View } from '../graph/node.js';
import {
  type Address,
  type Encoding,
  encodeConcat,
  encodeKernel,
  encodeMap,
  FIRST_INPUT,
  FRAME,
  instruction,
  LITERALS,
  type OperationNames,
} from './encode.js';
import { type Block, Frame } from './frame.js';
import { Dataflow, fuse, type Unit } from './fuse.js';
import type { Liveness } from './liveness.js';
import { type MapProgram, mapProgram } from './map-program.js';

/** As `kMaxBuffers` in kernels/vm/format.h, which counts those of nested loops together. */
const MAX_BUFFERS = 16384;

export interface Span {
  readonly offset: number;
  readonly size: number;
}

/** A host task, and where its arrays are in the frame. A result that nothing reads has no place. */
export interface HostSite {
  readonly task: HostTask;
  readonly inputs: readonly Span[];
  readonly results: readonly (Span | undefined)[];
}

/** What a program and the bodies of its loops share. */
export interface Shared {
  readonly names: OperationNames;
  readonly live: Liveness;
  readonly hosts: HostSite[];
  literalOffset(node: NodeOf<'constant'>): number;
}

export interface Program {
  readonly code: readonly number[];
  readonly frameSize: number;
  readonly bufferCount: number;
  /** The nodes of enclosing scopes that it reads. They are its last inputs. */
  readonly captured: readonly Node[];
  /** A line for each instruction. */
  readonly listing: readonly string[];
}

/** The live part of a loop, with its body planned. */
interface PlannedLoop extends Loop {
  readonly program: Program;
}

function whole(node: Node): View {
  return { node, ...denseLayout([node.size]) };
}

function planLoop(shared: Shared, loop: Loop): PlannedLoop {
  const carries = loop.carries.filter(({ parameter }) => shared.live.has(parameter));
  const ports = loop.ports.filter(({ parameter }) => shared.live.has(parameter));
  const stacks = loop.stacks.filter(({ result }) => shared.live.has(result));
  const inputs = [loop.index, ...[...carries, ...ports].map(({ parameter }) => parameter)];
  const outputs = [...carries.map(({ next }) => next), ...stacks.map(({ item }) => item)];
  const program = planProgram(shared, loop.body, inputs, outputs);
  for (const node of program.captured) ports.push({ source: whole(node), parameter: node, stride: 0 });
  return { ...loop, carries, ports, stacks, program };
}

/** Gives each array of a scope its place as the units are emitted in order, and frees it after its last reader. */
class Emitter implements Encoding {
  readonly frame = new Frame();
  readonly instructions: (readonly number[])[] = [];
  readonly listing: string[] = [];
  readonly names: OperationNames;
  readonly #shared: Shared;
  readonly #flow: Dataflow;
  readonly #buffers: ReadonlyMap<Node, number>;
  readonly #blocks = new Map<Node, Block>();
  readonly #usesLeft: Map<Node, number>;

  constructor(shared: Shared, flow: Dataflow, buffers: readonly Node[]) {
    this.names = shared.names;
    this.#shared = shared;
    this.#flow = flow;
    this.#buffers = new Map(buffers.map((node, i) => [node, FIRST_INPUT + i]));
    this.#usesLeft = new Map(flow.nodes.map((node) => [node, flow.readers(node).length]));
  }

  locate(node: Node, offset = 0): Address {
    if (node.kind === 'constant') return [LITERALS, this.#shared.literalOffset(node) + offset];
    const buffer = this.#buffers.get(node);
    if (buffer !== undefined) return [buffer, offset];
    const block = this.#blocks.get(node) ?? this.frame.allocate(node.size);
    this.#blocks.set(node, block);
    return [FRAME, block.offset + offset];
  }

  emit({ head, maps }: Unit, loop: PlannedLoop | undefined): void {
    const members = [...(head ? [head] : []), ...maps];
    const reads = members.flatMap((node) => this.#flow.reads(node).map((view) => view.node));
    for (const node of reads) this.#usesLeft.set(node, (this.#usesLeft.get(node) ?? 0) - 1);
    const isFinished = (node: Node): boolean => this.#blocks.has(node) && this.#usesLeft.get(node) === 0;

    const lent: [Node, Block][] = [];
    let fused: number[] | undefined;
    if (head?.kind === 'matmul') this.locate(head);
    if (maps.length > 0) {
      const program = mapProgram(maps, this.#flow);
      // A matmul goes on reading its own arguments while its epilogue runs.
      const isSpare = (node: Node): boolean =>
        isFinished(node) && !head?.args.some((arg) => arg.node === node);
      lent.push(...this.#overwrite(program, isSpare));
      fused = encodeMap(this, program);
    }

    if (loop) this.#emitLoop(loop);
    else if (head?.kind === 'host') this.#emitHost(head);
    else if (head?.kind === 'concat')
      for (const copy of encodeConcat(this, head)) this.instructions.push(copy);
    else this.instructions.push(head ? encodeKernel(this, head, fused) : (fused ?? []));
    if (!loop) this.listing.push(describe(members));

    for (const [node] of lent) this.#blocks.delete(node);
    for (const node of [...reads, ...(loop?.carries.map(({ result }) => result) ?? [])]) {
      if (!isFinished(node)) continue;
      this.frame.release(this.#blocks.get(node) as Block);
      this.#blocks.delete(node);
    }
  }

  /** Lets each result take the place of an argument that is finished with, and lists those arguments. */
  #overwrite(program: MapProgram, isSpare: (node: Node) => boolean): Map<Node, Block> {
    const lent = new Map<Node, Block>();
    for (const written of program.writes.filter((node) => !this.#buffers.has(node))) {
      const donor = program.reads.find(
        ({ node }) => isSpare(node) && !lent.has(node) && program.mayOverwrite(written, node),
      );
      const block = donor && this.#blocks.get(donor.node);
      if (!block) continue;
      lent.set(donor.node, block);
      this.#blocks.set(written, block);
    }
    return lent;
  }

  #emitHost({ task, args, results }: NodeOf<'host'>): void {
    const span = (node: Node): Span => ({
      offset: node.size > 0 ? this.locate(node)[1] : 0,
      size: node.size,
    });
    const index = this.#shared.hosts.push({
      task,
      inputs: args.map(({ node }) => span(node)),
      results: results.map((node) => (this.#shared.live.has(node) ? span(node) : undefined)),
    });
    this.instructions.push(instruction('host', [index - 1]));
  }

  #emitLoop({ count, guarded, carries, ports, stacks, program }: PlannedLoop): void {
    const scratch: Block[] = [];
    const borrow = (size: number): Address => {
      scratch.push(this.frame.allocate(size));
      return [FRAME, scratch[scratch.length - 1].offset];
    };
    const at = ({ node, offset }: View): Address => this.locate(node, offset);
    const fields = [
      count,
      Number(guarded),
      ...borrow(program.frameSize),
      carries.length,
      ports.length,
      stacks.length,
    ];
    const tables = [
      carries.flatMap(({ initial, result }) => [
        ...at(initial),
        ...this.locate(result),
        ...borrow(result.size),
      ]),
      ports.flatMap(({ source, stride }) => [...at(source), stride]),
      stacks.flatMap(({ item, result }) => [...this.locate(result), item.size]),
    ];
    this.instructions.push(instruction('loop', fields.concat(...tables, program.code)));
    for (const block of scratch) this.frame.release(block);
    this.listing.push(guarded ? 'while' : `loop × ${count}`);
    for (const line of program.listing) this.listing.push(`  ${line}`);
  }
}

function describe(members: readonly Node[]): string {
  const [first] = members;
  if (first.kind === 'host') return `host ${first.task.name}`;
  const name = (node: Node): string =>
    node.kind === 'map' || node.kind === 'reduce' ? node.operation : node.kind;
  const shape = first.kind === 'map' || first.kind === 'concat' ? [first.size] : first.args[0].shape;
  return `[${shape.join(', ')}] ${members.map(name).join(' ')}`;
}

/** Fuses, schedules, places and encodes the live nodes of one scope. */
export function planProgram(
  shared: Shared,
  scope: Scope,
  inputs: readonly Node[],
  outputs: readonly Node[],
): Program {
  const nodes = shared.live.computedIn(scope);
  const loops = new Map<Node, PlannedLoop>();
  for (const node of nodes) if (node.kind === 'loop') loops.set(node, planLoop(shared, node.loop));

  const flow = new Dataflow(nodes, outputs, (node) => {
    const loop = loops.get(node);
    if (loop)
      return [...loop.carries.map(({ initial }) => initial), ...loop.ports.map(({ source }) => source)];
    return node.kind === 'result' ? [whole(node.of)] : node.args;
  });
  const read = new Set(nodes.flatMap((node) => flow.reads(node).map((view) => view.node)));
  const captured = [...read].filter((node) => node.scope !== scope && node.kind !== 'constant');
  const buffers = [...inputs, ...captured, ...outputs];

  const emitter = new Emitter(shared, flow, buffers);
  for (const unit of fuse(flow)) emitter.emit(unit, unit.head && loops.get(unit.head));
  const { frame, instructions, listing } = emitter;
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
  return { code, frameSize: frame.size, bufferCount, captured, listing };
}
