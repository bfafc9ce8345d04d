// What a fit or a draw needs when it runs on a cluster.
import { type Cluster, ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { ensureInit } from '@thalweg/tensor/internal';
import type { Progress } from './model.js';
import { type Choices, type DataIdentity, dataDifference, listChoices } from './training/identity.js';

/** The cluster, unless it has one rank, which is the same as none. */
export function ofSeveral(caller: string, cluster: Cluster | undefined): Cluster | undefined {
  if (cluster === undefined) return undefined;
  requireFunction(caller, { 'cluster.gather': cluster?.gather });
  return cluster.size > 1 ? cluster : undefined;
}

function choiceDifference(first: Choices, other: Choices, rank: number): string | undefined {
  const names = Object.keys({ ...first, ...other }).filter((name) => first[name] !== other[name]);
  // Another kind or optimiser brings other fields with it, which need no mention.
  const shared = names.filter((name) => name in first && name in other);
  const show = (text = 'null'): string => (text === 'null' ? 'not set' : text);
  const causes = (names.includes('kind') ? ['kind'] : shared.length > 0 ? shared : names).map(
    (name) => `${name} is ${show(first[name])} on rank 0, and ${show(other[name])} on rank ${rank}`,
  );
  return causes.length > 0 ? causes.join('; ') : undefined;
}

/**
 * Refuses, on every rank, a job whose ranks differ. That includes how they round, since each updates the weights for
 * itself, and decides for itself when to stop.
 */
export async function requireAgreement(
  caller: string,
  cluster: Cluster,
  choices: Choices,
  data?: DataIdentity,
): Promise<void> {
  const { backend, instructionSet } = await ensureInit();
  const all = cluster.gather({ choices, data, engine: listChoices({ backend, instructionSet }) });
  const [first] = all;
  for (const [rank, other] of all.entries()) {
    const sides = ['rank 0 has', `rank ${rank} has`, ` between rank 0 and rank ${rank}`] as const;
    const rows = first.data && other.data && dataDifference(first.data, other.data, sides);
    const differences = [
      ['settings', choiceDifference(first.choices, other.choices, rank), 'Give every rank the same'],
      ['data', rows, 'Give every rank the same'],
      [
        'arithmetic',
        choiceDifference(first.engine, other.engine, rank),
        'Use one backend, on machines of one kind',
      ],
    ];
    const [subject, cause, wayOut] = differences.find(([, found]) => found) ?? [];
    if (cause)
      throw new ThalwegError(`${caller}: the ranks disagree on the ${subject}: ${cause}. ${wayOut}.`);
  }
}

/** The phases whose work the ranks divide. */
const DIVIDED = ['train', 'refit', 'mixture'];

/** Says once of each other phase that it gains nothing from the ranks. */
export function repetitionNotices(
  onNotice: ((message: string) => void) | undefined,
): (progress: Progress) => void {
  const told = new Set(DIVIDED);
  return ({ phase }) => {
    if (!told.has(phase)) onNotice?.(`The phase "${phase}" is not divided: every rank repeats it.`);
    told.add(phase);
  };
}
