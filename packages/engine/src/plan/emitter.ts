import type { Node, NodeOf, View } from '../graph/node.js';
import type { Dataflow } from './dataflow.js';
import {
  type Address,
  type Encoding,
  encodeKernel,
  encodeMap,
  FIRST_INPUT,
  FRAME,
  instruction,
  LITERALS,
  type OperationNames,
} from './encode.js';
import { type Block, Frame } from './frame.js';
import { membersOf, type Unit } from './fuse.js';
import { type MapProgram, mapProgram } from './map-program.js';
import type { PlannedLoop, Shared, Span } from './program.js';

/** Gives each array of a scope its place as the units are emitted in order, and frees it after its last reader. */
export class Emitter implements Encoding {
  readonly frame = new Frame();
  readonly instructions: (readonly number[])[] = [];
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

  emit(unit: Unit, loop: PlannedLoop | undefined): void {
    const { head, maps } = unit;
    const reads = membersOf(unit).flatMap((node) => this.#flow.reads(node).map((view) => view.node));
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
    else if (head?.kind !== 'concat')
      this.instructions.push(head ? encodeKernel(this, head, fused) : (fused ?? []));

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
    for (const written of program.writes.filter((node) => node.kind === 'map' && !this.#buffers.has(node))) {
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
  }
}
