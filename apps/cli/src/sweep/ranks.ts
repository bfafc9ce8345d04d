// A sweep on several ranks. Rank 0 goes through the trials as one process does, and hands the next few to the others,
// who fit them in memory and send back all that is to be written.
import { type Cluster, type ErrorCode, ThalwegError } from '@thalweg/core';
import type { CheckpointStore, LoggedValues, Logger } from '@thalweg/train';
import { type Finished, fitInMemory, writeFinished } from '../fit-run.js';
import { inRunFolder, storeOf } from '../training-run.js';
import type { PlannedTrial } from './configure.js';
import { type FitTrial, fitHere, isPending, requestFor, type Sweep } from './trial.js';

type Files = (readonly [step: number, bytes: Uint8Array])[];

interface Assignment {
  readonly name: string;
  readonly checkpoints: Files;
}

interface Delivery {
  readonly outcome: Finished | { readonly message: string; readonly code: ErrorCode };
  readonly checkpoints: Files;
  readonly entries: (readonly [step: number, values: LoggedValues])[];
  readonly notices: string[];
}

async function filesIn(store: CheckpointStore): Promise<Files> {
  return Promise.all((await store.list()).map(async (step) => [step, await store.read(step)] as const));
}

/** Leaves `store` with these files and no others. */
async function fill(store: CheckpointStore, files: Files): Promise<void> {
  for (const [step, bytes] of files) await store.write(step, bytes);
  for (const step of await store.list()) if (!files.some(([kept]) => kept === step)) await store.remove(step);
}

async function carryOut(
  { config }: PlannedTrial,
  saved: Files,
  { train, data, engine }: Sweep,
): Promise<Delivery> {
  const checkpoints = (await import('@thalweg/train')).memoryStore();
  await fill(checkpoints, saved);
  const [entries, notices]: [Delivery['entries'], string[]] = [[], []];
  const logger: Logger = { log: (step, values) => void entries.push([step, values]), close: async () => {} };
  const onNotice = (message: string): void => void notices.push(message);
  const outcome = await fitInMemory(data, train, config, {
    engine,
    onNotice,
    checkpoints,
    loggers: [logger],
  }).catch((error) => {
    if (!(error instanceof ThalwegError)) throw error;
    return { message: error.message, code: error.code };
  });
  return { outcome, checkpoints: await filesIn(checkpoints), entries, notices };
}

/** On a rank other than 0: fits what it is handed, until rank 0 says that there is no more. */
export async function serveTrials(
  cluster: Cluster,
  trials: readonly PlannedTrial[],
  sweep: Sweep,
): Promise<void> {
  for (let round = cluster.broadcast<Assignment[] | null>(null); round; round = cluster.broadcast(null)) {
    const own = round[cluster.rank - 1];
    const trial = trials.find(({ name }) => name === own?.name);
    cluster.gather(trial && (await carryOut(trial, own.checkpoints, sweep)));
  }
}

async function receive(trial: PlannedTrial, delivery: Delivery, sweep: Sweep): Promise<void> {
  const { outcome, checkpoints: files, entries, notices } = delivery;
  const request = await requestFor(trial, sweep);
  for (const message of notices) sweep.onNotice(message);
  await inRunFolder(request, async ({ checkpoints, loggers }) => {
    await fill(checkpoints, files);
    for (const logger of loggers) for (const entry of entries) logger.log(...entry);
    if ('code' in outcome) throw new ThalwegError(outcome.message, { code: outcome.code });
    await writeFinished(request, trial.config, outcome);
  });
}

/** On rank 0: fits a trial while the other ranks fit those that follow, unless one of them has fitted it. */
export function leadTrials(cluster: Cluster, trials: readonly PlannedTrial[]): FitTrial {
  const delivered = new Map<string, Delivery | undefined>();
  return async (trial, sweep) => {
    const delivery = delivered.get(trial.name);
    delivered.delete(trial.name);
    if (delivery) return receive(trial, delivery, sweep);

    const round: Assignment[] = [];
    for (const later of trials.slice(trials.indexOf(trial) + 1)) {
      if (round.length === cluster.size - 1) break;
      if (await isPending(later, sweep))
        round.push({
          name: later.name,
          checkpoints: await filesIn(await storeOf(await requestFor(later, sweep))),
        });
    }
    cluster.broadcast(round);
    const collect = (): void => {
      const deliveries = cluster.gather<Delivery | undefined>(undefined);
      for (const [i, { name }] of round.entries()) delivered.set(name, deliveries[i + 1]);
    };
    await fitHere(trial, sweep).then(collect, (error) => {
      // The sweep goes on after a trial that is refused or diverges.
      if (error instanceof ThalwegError) collect();
      throw error;
    });
  };
}

/** On rank 0, after the last trial. */
export function dismissRanks(cluster: Cluster): void {
  cluster.broadcast(null);
}
