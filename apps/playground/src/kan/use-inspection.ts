import type { Table } from '@thalweg/data';
import { useLayoutEffect, useState } from 'preact/hooks';
import { type Job, useJob } from '../shell/use-job.js';

export interface Inspection {
  /** The attribution below which edges are pruned. */
  readonly threshold: number;
  setThreshold(threshold: number): void;
  /** Of the network as it is pruned. */
  readonly explaining: Job<'explainKan'>;
  readonly searching: Job<'findFormula'>;
  /** Nothing until there is a network. */
  readonly search: (() => void) | undefined;
}

/** Explains a saved KAN, prunes it, and finds its formula. */
export function useInspection(
  bytes: Uint8Array | undefined,
  table: Table | undefined,
  isInFront: boolean,
): Inspection {
  const explaining = useJob('explainKan');
  const searching = useJob('findFormula', isInFront);
  const [choice, setChoice] = useState({ bytes, threshold: 0 });
  const threshold = choice.bytes === bytes ? choice.threshold : 0;

  useLayoutEffect(explaining.reset, [bytes]);
  useLayoutEffect(() => {
    searching.reset();
    if (bytes) explaining.start({ bytes, table, threshold }, { keep: true });
  }, [bytes, table, threshold]);

  const pruned = explaining.result?.bytes;
  return {
    threshold,
    setThreshold: (value) => setChoice({ bytes, threshold: value }),
    explaining,
    searching,
    search: pruned && (() => searching.start({ bytes: pruned, table })),
  };
}
