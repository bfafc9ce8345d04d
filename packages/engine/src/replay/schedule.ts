// Drops the steps that no result needs, and finds where each tensor is used for the last time.
import type { Block, LoopStep, Slot, Step } from './ir.js';

export interface Instruction {
  /** Of a loop, only the carries, rows and stacks that are needed. */
  readonly step: Step;
  /** For a loop. */
  readonly body?: Schedule;
  /** The slots of this block that nothing reads afterwards. */
  readonly frees: Slot[];
}

export interface Schedule {
  readonly instructions: readonly Instruction[];
  readonly results: readonly Slot[];
  /** What it reads and does not compute. */
  readonly reads: ReadonlySet<Slot>;
}

export function liveSlots(results: readonly Slot[]): Set<Slot> {
  // A set's iterator also visits what is added meanwhile.
  const live = new Set(results);
  for (const { step, needs } of live) for (const slot of [...needs, ...(step?.inputs ?? [])]) live.add(slot);
  return live;
}

function scheduleLoop(loop: LoopStep, live: ReadonlySet<Slot>): Pick<Instruction, 'step' | 'body'> {
  const carries = loop.carries.filter(({ current }) => live.has(current));
  const rows = loop.rows.filter(({ row }) => live.has(row));
  const stacks = loop.stacks.filter(({ result }) => live.has(result));
  const body = schedule(
    loop.body,
    [...carries.map(({ next }) => next), ...stacks.map(({ item }) => item)],
    live,
  );
  const inputs = [
    ...carries.map(({ initial }) => initial),
    ...rows.map(({ source }) => source),
    ...[...body.reads].filter(({ block }) => block !== loop.body),
  ];
  const outputs = [...carries, ...stacks].map(({ result }) => result);
  return { step: { ...loop, carries, rows, stacks, inputs, outputs }, body };
}

export function schedule(block: Block, results: readonly Slot[], live: ReadonlySet<Slot>): Schedule {
  const instructions = block.steps
    .filter(({ outputs }) => outputs.some((slot) => live.has(slot)))
    .map(
      (step): Instruction => ({ ...(step.kind === 'loop' ? scheduleLoop(step, live) : { step }), frees: [] }),
    );
  const own = new Set(instructions.flatMap(({ step }) => step.outputs));
  const usedLater = new Set(results);
  for (const { step, frees } of instructions.toReversed()) {
    for (const slot of [...step.outputs, ...step.inputs]) {
      if (own.has(slot) && !usedLater.has(slot)) frees.push(slot);
      usedLater.add(slot);
    }
  }
  return { instructions, results, reads: new Set([...usedLater].filter((slot) => !own.has(slot))) };
}
