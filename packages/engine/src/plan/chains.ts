// Turns runs of cheap steps into the links of kernels/simd/chain.h, which pass a value on in machine registers. The
// operations and their order are the same, and so are the bits.
import type { Step } from './map-program.js';

/** As `kHeld` in kernels/vm/format.h. */
const HELD = 63;
/** A smaller map does not fill a strip. */
const LEAST_SIZE = 256;

/** For each argument of an operation, the link that holds that one. Its others follow in their order. */
const LINKS: Readonly<Record<string, readonly string[] | undefined>> = {
  neg: ['thenNeg'],
  abs: ['thenAbs'],
  add: ['thenAdd', 'thenAdd'],
  sub: ['thenSub', 'thenSubFrom'],
  mul: ['thenMul', 'thenMul'],
  div: ['thenDiv', 'thenDivInto'],
  mulAdd: ['thenMulAdd', 'thenMulAdd', 'thenAddProduct'],
  mulSub: ['thenMulSub', 'thenMulSub', 'thenSubFromProduct'],
  subMul: ['thenMulSubFrom', 'thenMulSubFrom', 'thenSubProduct'],
  mulMul: ['thenMulMul', 'thenMulMul', 'thenMulProduct'],
};

/** What is left to do after the product, for the operations that begin with one. */
const AFTER_PRODUCT: Readonly<Record<string, readonly string[] | undefined>> = {
  mul: [],
  mulAdd: ['thenAdd'],
  mulSub: ['thenSub'],
  subMul: ['thenSubFrom'],
  mulMul: ['thenMul'],
};

/** The links for a step, when the slot `held` was the last to be computed. */
function linksOf({ operation, results, args }: Step, held: number | undefined): Step[] {
  const position = Math.max(args.indexOf(held as number), 0);
  const first = args[position] === held ? HELD : args[position];
  const rest = position === 0 && args[0] === args[1] && AFTER_PRODUCT[operation];
  if (!rest) {
    const link = (LINKS[operation] as string[])[position];
    return [{ operation: link, results, args: [first, ...args.toSpliced(position, 1)] }];
  }
  return [
    { operation: 'thenSquare', results: rest.length > 0 ? [HELD] : results, args: [first] },
    ...rest.map((link) => ({ operation: link, results, args: [HELD, args[2]] })),
  ];
}

/** A link stores its result only if that is an operand, or is read from its register later. */
function withoutIdleStores(steps: readonly Step[], firstRegister: number): Step[] {
  const wanted = new Set<number>();
  const kept = steps.toReversed().map((step) => {
    const isIdle = step.results.every((slot) => slot >= firstRegister && !wanted.has(slot));
    for (const slot of step.results) wanted.delete(slot);
    for (const slot of step.args) wanted.add(slot);
    return isIdle && step.operation.startsWith('then') ? { ...step, results: [HELD] } : step;
  });
  return kept.reverse();
}

/** The same steps, for a map of `size` elements, with links wherever two or more in a row have them. */
export function withChains(steps: readonly Step[], size: number, firstRegister: number): readonly Step[] {
  if (size < LEAST_SIZE || steps.some(({ results }) => results.includes(HELD))) return steps;
  const isCheap = (i: number): boolean => LINKS[steps[i]?.operation] !== undefined;
  const linked = steps.flatMap((step, i) => {
    if (!isCheap(i) || !(isCheap(i - 1) || isCheap(i + 1))) return step;
    return linksOf(step, isCheap(i - 1) ? steps[i - 1].results[0] : undefined);
  });
  return withoutIdleStores(linked, firstRegister);
}
