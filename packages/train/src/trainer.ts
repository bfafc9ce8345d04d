import * as tf from '@tensorflow/tfjs-core';
import {
  type Cluster,
  type Key,
  type Module,
  type NamedTensors,
  type Objective,
  type Optimizer,
  type Owner,
  owner,
  ThalwegError,
} from '@thalweg/core';
import {
  requireCount,
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
} from '@thalweg/core/internal';
import { compile, flatten, foldIn, mapTree, scan, scoped, split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { deferAssignments } from './defer-assignments.js';
import { asObjective, differentiatorOf, type Loss, requireScalar } from './objective.js';
import { mapNamed } from './optimizers/transform.js';
import { finitenessProbe } from './probe.js';
import { assignWeights, fromHost, readWeights, requireWeightsOf, toHost, type Weights } from './snapshot.js';
import { trainable } from './trainable.js';

/** The options of {@link createTrainer}. */
export interface TrainerOptions<Batch = tf.Tensor> {
  /** The variables to train, such as a module's `parameters`. Only the objective changes those that are not `trainable`. */
  parameters: Module['parameters'];
  objective: Objective<unknown, Batch> | Loss<Batch>;
  optimizer: Optimizer;
  key: Key;
  /** Its ranks share the rows of each batch, and take the step that one process would. Give all of them the same batch. */
  cluster?: Cluster;
}

/** The loss and metrics of one training step. */
export interface StepReport {
  /** How many steps are done, this one included. */
  readonly step: number;
  readonly loss: number;
  readonly metrics: Readonly<Record<string, number>>;
}

/** All that a trainer needs in order to go on, as plain data. Keys and batches follow from the step. */
export interface TrainerSnapshot {
  readonly stepsDone: number;
  readonly rateScale: number;
  readonly weights: Weights;
  /** The objective's state, such as persistent chains, and the optimiser's. Absent before the first step. */
  readonly state: unknown;
}

/** Updates parameters, one compiled step for each batch. */
export interface Trainer<Batch = tf.Tensor> extends Owner {
  /** As given, those that are not trainable included. */
  readonly parameters: Module['parameters'];
  readonly stepsDone: number;
  /** Multiplies every update, and so the learning rate. It starts at 1. */
  rateScale: number;
  /** Starts the optimiser, and any schedule in it, afresh. The objective keeps its state. */
  resetOptimizer(): void;
  snapshot(): TrainerSnapshot;
  /** Goes back to a snapshot of a trainer that was built alike. If it does not fit it throws, and nothing has changed. */
  restore(snapshot: TrainerSnapshot): void;
  /** Updates the parameters once. If the loss or an update is not finite it throws, and nothing has changed. */
  step(batch: Batch): StepReport;
  /** The same as a step on each of `batches`, which are stacked on a first axis. */
  stepThrough(batches: Batch): StepReport[];
}

interface State {
  readonly objective: unknown;
  readonly optimizer: unknown;
}

interface Position {
  readonly values: NamedTensors;
  readonly state: State;
}

/** An infinite moment would silently freeze its parameter for good, so the optimiser's state counts too. */
function probeOf({ values, state }: Position): tf.Tensor {
  return finitenessProbe([values, state.optimizer]);
}

export function batchAt<Batch>(batches: Batch, i: number): Batch {
  return mapTree((x) => tf.squeeze(tf.slice(x, i, 1), [0]), batches);
}

export function stackedCount(batches: unknown): number {
  const { leaves } = flatten(batches);
  const count = leaves[0]?.shape[0];
  if (count && leaves.every(({ shape }) => shape[0] === count)) return count;
  const given = (leaves.length > 0 ? leaves : [batches]).map(describeValue).join(' and ');
  throw new ThalwegError(`stepThrough: expected one or more batches, stacked on a first axis, got ${given}.`);
}

function diverged(step: number, loss: number): ThalwegError {
  return new ThalwegError(
    `Training diverged at step ${step}: ${Number.isFinite(loss) ? 'an update was not finite' : `the loss was ${loss}`}. ` +
      `The parameters are those of step ${step - 1}. Lower the learning rate or the sampler's step size, ` +
      'and check the data for NaN and for very large values.',
    { code: 'diverged' },
  );
}

function layoutOf(tree: unknown): string {
  const { signature, leaves } = flatten(tree);
  return signature + leaves.map(describeValue).join();
}

/** Compiles the loss, its gradient and the optimiser's update into one step. Step i draws from a key of its own. */
export function createTrainer<Batch = tf.Tensor>(options: TrainerOptions<Batch>): Trainer<Batch> {
  const { parameters: given, objective: goal, optimizer, key, cluster, ...rest } = options;
  requireNoOtherOptions('createTrainer', rest);
  requireFunction('createTrainer', { 'optimizer.update': optimizer?.update });
  requireKey('createTrainer', key);
  if (cluster !== undefined) requireFunction('createTrainer', { 'cluster.shareRows': cluster?.shareRows });
  const parameters = trainable('createTrainer', given);
  const untrained = Object.fromEntries(Object.entries(given).filter(([, variable]) => !variable.trainable));
  const objective = asObjective(goal);
  const [startKey, stepsKey] = split(key);

  const { differentiate, isPure } = differentiatorOf(objective, parameters);
  const update = (stepKey: Key, batch: Batch, { values, state }: Position, scale: tf.Tensor) => {
    const learn = () => differentiate(stepKey, batch, state.objective, values);
    const result = cluster ? cluster.shareRows(batch, learn) : learn();
    const { updates, state: optimizerState } = optimizer.update(result.gradients, state.optimizer, values);
    const metrics = mapNamed(result.metrics, (x, name) => requireScalar(`the metric ${name}`, x));
    const next: Position = {
      values: mapNamed(values, (x, name) => tf.add(x, tf.mul(scale, updates[name]))),
      state: { objective: result.state, optimizer: optimizerState },
    };
    return { state: next, output: { loss: requireScalar('the loss', result.loss), metrics } };
  };
  const advance = compile((stepKey: Key, batch: Batch, state: State, scale: tf.Tensor) => {
    const { result, assigned } = deferAssignments(untrained, () =>
      update(stepKey, batch, { values: parameters, state }, scale),
    );
    const next = { ...result.state, values: { ...result.state.values, ...assigned } };
    return { ...next, ...result.output, probe: probeOf(next) };
  });
  const advanceThrough = compile((first: tf.Tensor, inputs: Batch, state: State, scale: tf.Tensor) => {
    const body = (from: Position, i: tf.Scalar, batch: Batch) =>
      update(foldIn(stepsKey, tf.add(first, i)), batch, from, scale);
    const { state: next, outputs } = scan(body, { values: parameters, state }, { inputs });
    return { ...next, ...outputs, probe: probeOf(next) };
  });

  let state: State | undefined;
  let stepsDone = 0;
  let rateScale = 1;
  let isDisposed = false;
  const requireAlive = (): void => {
    if (isDisposed) throw new ThalwegError('The trainer has been disposed. Create another.');
  };
  let held: tf.Tensor[] = [];
  /** Takes over the tensors of `next`, which nothing else may own. */
  const hold = (next: State | undefined): void => {
    tf.dispose(held);
    held = flatten(next).leaves.map((x) => tf.keep(x));
    state = next;
  };
  const stateFor = (batch: () => Batch): State =>
    state ?? { objective: objective.init(startKey, batch()), optimizer: optimizer.init(parameters) };
  /** Takes over the result of some steps, if all of it is finite. */
  const accept = (next: ReturnType<typeof advance>): StepReport[] | undefined => {
    const losses = Array.from(next.loss.dataSync());
    if (![...losses, ...next.probe.dataSync()].every(Number.isFinite)) return undefined;
    for (const [name, value] of Object.entries(next.values)) given[name].assign(value);
    hold(next.state);
    const columns = Object.entries(next.metrics).map(([name, value]) => [name, value.dataSync()] as const);
    return losses.map((loss, i) => ({
      step: ++stepsDone,
      loss,
      metrics: Object.fromEntries(columns.map(([name, column]) => [name, column[i]])),
    }));
  };
  const step = (batch: Batch): StepReport => {
    requireAlive();
    const next = advance(
      foldIn(stepsKey, stepsDone),
      batch,
      stateFor(() => batch),
      tf.scalar(rateScale),
    );
    const reports = accept(next);
    if (!reports) throw diverged(stepsDone + 1, next.loss.dataSync()[0]);
    return reports[0];
  };
  const stepThrough = (batches: Batch): StepReport[] => {
    requireAlive();
    const count = stackedCount(batches);
    const first = tf.scalar(stepsDone, 'int32');
    const reports =
      isPure &&
      accept(
        advanceThrough(
          first,
          batches,
          stateFor(() => batchAt(batches, 0)),
          tf.scalar(rateScale),
        ),
      );
    // If the loop diverged, single steps find where.
    return reports || Array.from({ length: count }, (_, i) => scoped(() => step(batchAt(batches, i))));
  };

  const restore = (snapshot: TrainerSnapshot): void => {
    requireAlive();
    requireCount('restore', { 'snapshot.stepsDone': snapshot?.stepsDone });
    requireNonNegative('restore', { 'snapshot.rateScale': snapshot.rateScale });
    const saved = fromHost(snapshot.state) as State | undefined;
    requireWeightsOf('restore', given, snapshot.weights);
    if (saved && layoutOf(saved.optimizer) !== layoutOf(optimizer.init(parameters))) {
      throw new ThalwegError('restore: the state was saved by another optimiser. Build it as it was.');
    }
    assignWeights(given, snapshot.weights);
    hold(saved);
    ({ stepsDone, rateScale } = snapshot);
  };

  const trainer = {
    parameters: given,
    get rateScale(): number {
      return rateScale;
    },
    set rateScale(value: number) {
      requireNonNegative('trainer', { rateScale: value });
      rateScale = value;
    },
    resetOptimizer(): void {
      requireAlive();
      scoped(() => hold(mapTree(tf.clone, state && { ...state, optimizer: optimizer.init(parameters) })));
    },
    snapshot(): TrainerSnapshot {
      requireAlive();
      return { stepsDone, rateScale, weights: readWeights(given), state: toHost(state) };
    },
    restore: (snapshot: TrainerSnapshot): void => scoped(() => restore(snapshot)),
    get stepsDone(): number {
      return stepsDone;
    },
    step: (batch: Batch): StepReport => scoped(() => step(batch)),
    stepThrough: (batches: Batch): StepReport[] => scoped(() => stepThrough(batches)),
  };
  return owner(trainer, () => {
    isDisposed = true;
    hold(undefined);
  });
}
