import type * as tf from '@tensorflow/tfjs-core';
import { signatureOf } from '../backend/signature.js';
import type { TensorSpec } from '../backend/words.js';
import { MAX_FOLDED } from '../graph/graph.js';
import { sizeOf } from '../graph/layout.js';
import type { LoopBody, LoopResults, LoopSpec } from '../graph/loop.js';
import type { HostFunction } from '../trace/host-call.js';
import type { Block, Slot, Step } from './ir.js';
import { type Call, shortened, unchangedInput } from './simplify.js';

/** Equal literals up to this size are one, so that the calls which read them can merge. */
const MAX_INTERNED = 64;

/**
 * Collects steps, and optimises as it goes. An identity gives its input, and a repeat the slots that are already
 * there. Each step goes in the outermost block that has its inputs, which lifts it out of loops and folds constants.
 */
export class KernelList {
  readonly root: Block = { depth: 1, steps: [], isOpen: true };
  /** Repeats are merged only within a part. */
  part = 0;

  readonly #constants: Block = { depth: 0, steps: [], isOpen: true };
  readonly #earlier = new Map<string, Slot[]>();
  #block = this.root;
  #count = 0;

  close(): void {
    this.root.isOpen = false;
    this.#constants.isOpen = false;
  }

  parameter({ shape, dtype }: TensorSpec, block = this.root): Slot {
    return { id: this.#count++, shape: [...shape], dtype, block, needs: [] };
  }

  capture(dataId: object, spec: TensorSpec): Slot {
    return this.#add(this.#constants, [spec], (outputs) => ({
      kind: 'capture',
      dataId,
      inputs: [],
      outputs,
    }))[0];
  }

  literal(values: tf.BackendValues, words: Int32Array | string, spec: TensorSpec): Slot {
    const add = (): Slot[] =>
      this.#add(this.#constants, [spec], (outputs) => ({ kind: 'literal', values, inputs: [], outputs }));
    return (
      values.length > MAX_INTERNED ? add() : this.#once(`${spec.dtype}[${spec.shape}] ${words}`, add)
    )[0];
  }

  kernel(given: Call, signature: string, specs: readonly TensorSpec[]): Slot[] {
    const call = specs.length === 1 ? shortened(given, specs[0]) : given;
    const input = specs.length === 1 ? unchangedInput(call, specs[0]) : undefined;
    if (input) return [input];
    const kind = call === given ? signature : signatureOf({ ...call, inputs: [] });
    const isSmall = specs.every(({ shape }) => sizeOf(shape) <= MAX_FOLDED);
    const block = this.#innermost(call.inputs, isSmall ? this.#constants : this.root);
    return this.#once(`${block.depth && this.part} ${kind} ${call.inputs.map(({ id }) => id)}`, () =>
      this.#add(block, specs, (outputs) => ({ kind: 'kernel', ...call, outputs })),
    );
  }

  host(name: string, inputs: readonly Slot[], specs: readonly TensorSpec[], compute: HostFunction): Slot[] {
    const block = this.#innermost(inputs, this.root);
    return this.#add(block, specs, (outputs) => ({ kind: 'host', name, compute, inputs, outputs }));
  }

  loop({ count, guarded, ...given }: LoopSpec<Slot>, trace: LoopBody<Slot>): LoopResults<Slot> {
    const outer = this.#block;
    const body: Block = { depth: outer.depth + 1, steps: [], isOpen: true };
    const index = this.parameter({ shape: [], dtype: 'int32' }, body);
    const currents = given.carries.map((initial) => this.parameter(initial, body));
    const rows = given.inputs.map((source) => {
      const row = this.parameter({ shape: source.shape.slice(1), dtype: source.dtype }, body);
      row.needs.push(source);
      return { source, row };
    });
    let next: LoopResults<Slot>;
    this.#block = body;
    try {
      next = trace(
        index,
        currents,
        rows.map(({ row }) => row),
      );
    } finally {
      body.isOpen = false;
      this.#block = outer;
    }

    const stacked = next.outputs.map(({ shape, dtype }) => ({ shape: [count, ...shape], dtype }));
    const results = this.#add(outer, [...currents, ...stacked], (outputs) => {
      const carries = currents.map((current, i) => {
        current.needs.push(given.carries[i], next.carries[i], outputs[i]);
        outputs[i].needs.push(current);
        return { initial: given.carries[i], current, next: next.carries[i], result: outputs[i] };
      });
      const stacks = next.outputs.map((item, i) => ({ item, result: outputs[currents.length + i] }));
      for (const { item, result } of stacks) result.needs.push(item);
      const inputs = guarded ? [currents[0]] : [];
      return { kind: 'loop', count, guarded, body, index, carries, rows, stacks, inputs, outputs };
    });
    return { carries: results.slice(0, currents.length), outputs: results.slice(currents.length) };
  }

  #innermost(inputs: readonly Slot[], least: Block): Block {
    return inputs.reduce((deepest, { block }) => (block.depth > deepest.depth ? block : deepest), least);
  }

  #once(key: string, add: () => Slot[]): Slot[] {
    const slots = this.#earlier.get(key) ?? add();
    this.#earlier.set(key, slots);
    return slots;
  }

  #add(block: Block, specs: readonly TensorSpec[], create: (outputs: Slot[]) => Step): Slot[] {
    const outputs = specs.map((spec) => this.parameter(spec, block));
    const step = create(outputs);
    for (const output of outputs) output.step = step;
    block.steps.push(step);
    return outputs;
  }
}
