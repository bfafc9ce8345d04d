// Several ranks in one thread. A rank stops at the first message that it has no answer to, and is then run again.
import { shareRows } from '../src/rows/share-rows.js';

class Waiting extends Error {}

/** `build` gives the function that a rank runs, which must do the same at each call. */
export function simulate(size: number, build) {
  const messages: unknown[][] = [];
  const ranks = Array.from({ length: size }, (_, rank) => {
    let sent = 0;
    const gather = (value) => {
      messages[sent] ??= [];
      const round = messages[sent++];
      round[rank] ??= structuredClone(value);
      if (Object.keys(round).length < size) throw new Waiting();
      return round;
    };
    const sum = (values) => {
      const summands = gather(values);
      values.set(values.map((_, i) => summands.reduce((total, own) => total + own[i], 0)));
    };
    const peers = { rank, size, gather, sum };
    const run = build({ ...peers, shareRows: (batch, compute) => shareRows(peers, batch, compute) });
    return () => {
      sent = 0;
      return run();
    };
  });
  const results = [];
  for (let turn = 0; Object.keys(results).length < size; turn++) {
    if (turn > size * (messages.length + 2)) throw new Error('The ranks wait for each other.');
    try {
      results[turn % size] ??= ranks[turn % size]();
    } catch (error) {
      if (!(error instanceof Waiting)) throw error;
    }
  }
  return { results, messages };
}
