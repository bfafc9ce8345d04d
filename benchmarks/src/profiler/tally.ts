// Turns the spans of one call into the time that belongs to each operation and to each line of a plan.
import type { Work } from '@thalweg/engine/internal';
import type { Recording } from './record.js';

export interface Cost {
  count: number;
  ms: number;
  /** Written, over all of its runs. */
  bytes: number;
}

export interface Operation extends Cost {
  readonly kind: Work['kind'] | 'javascript';
  readonly name: string;
}

export interface Line extends Cost {
  /** Indented inside a loop. In a profile the loop's line has the time of its body, and in a tally none. */
  readonly text: string;
}

export interface PlanCost extends Cost {
  readonly arenaBytes: number;
  readonly lines: Line[];
}

export interface Tally {
  /** By kind and name. The time of each leaves out that of whatever ran inside it. */
  readonly operations: Map<string, Operation>;
  /** By listing, so that a plan which is compiled anew at each call is still one plan. */
  readonly plans: Map<string, PlanCost>;
}

const JAVASCRIPT = 'JavaScript outside the kernels, compilation included';
const AROUND_PLANS = 'checks and copies around plans';

export function keyOf({ kind, name }: Pick<Operation, 'kind' | 'name'>): string {
  return `${kind} ${name}`;
}

function add(cost: Cost, ms: number, bytes: number): void {
  cost.count++;
  cost.ms += ms;
  cost.bytes += bytes;
}

/** `probeMs` is what timing adds to each instruction. */
export function tally({ startMs, endMs, spans }: Recording, probeMs: number): Tally {
  const operations = new Map<string, Operation>();
  const plans = new Map<string, PlanCost>();
  const byListing = new Map<readonly string[], PlanCost>();

  const operation = (kind: Operation['kind'], name: string): Operation => {
    const key = keyOf({ kind, name });
    if (!operations.has(key)) operations.set(key, { kind, name, count: 0, ms: 0, bytes: 0 });
    return operations.get(key) as Operation;
  };
  const planOf = (listing: readonly string[]): PlanCost => {
    if (!byListing.has(listing)) {
      const key = listing.join('\n');
      const lines = listing.map((text) => ({ text, count: 0, ms: 0, bytes: 0 }));
      if (!plans.has(key)) plans.set(key, { count: 0, ms: 0, bytes: 0, arenaBytes: 0, lines });
      byListing.set(listing, plans.get(key) as PlanCost);
    }
    return byListing.get(listing) as PlanCost;
  };

  /** Spans that no later one has enclosed yet. `netMs` is their time without that of the probes. */
  const open: { startMs: number; endMs: number; netMs: number }[] = [];
  for (const { work, startMs: start, endMs: end } of spans) {
    const inner = open.splice(open.findLastIndex((span) => span.startMs < start) + 1);
    const innerMs = inner.reduce((sum, { netMs }) => sum + netMs, 0);
    const { kind, name, listing, line } = work;
    // Between the instructions of a plan or a loop only probes run.
    const isLoop = kind === 'instruction' && /^(loop|while)/.test(name);
    const covered =
      kind === 'plan' && inner.length > 0
        ? inner[inner.length - 1].endMs - inner[0].startMs
        : inner.reduce((sum, span) => sum + span.endMs - span.startMs, 0);
    const selfMs = isLoop ? 0 : Math.max(0, end - start - covered - (listing ? probeMs : 0));
    const bytes = kind === 'plan' ? 0 : work.bytes;
    if (!isLoop) add(operation(kind, kind === 'plan' ? AROUND_PLANS : name), selfMs, bytes);
    if (listing) {
      const plan = planOf(listing);
      add(line === undefined ? plan : plan.lines[line], isLoop ? 0 : selfMs + innerMs, bytes);
      if (kind === 'plan') Object.assign(plan, { arenaBytes: work.bytes });
      else plan.bytes += bytes;
    }
    open.push({ startMs: start, endMs: end, netMs: selfMs + innerMs });
  }
  const engineMs = open.reduce((sum, span) => sum + span.endMs - span.startMs, 0);
  add(operation('javascript', JAVASCRIPT), endMs - startMs - engineMs, 0);
  return { operations, plans };
}
