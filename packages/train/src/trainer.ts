import * as tf from '@tensorflow/tfjs-core';
import {
  type Key,
  type Module,
  type NamedTensors,
  type Objective,
  type Optimizer,
  type Owner,
  owner,
  requireCount,
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
  ThalwegError,
} from '@thalweg/core';
import {
  compile,
  describeValue,
  flatten,
  foldIn,
  mapTree,
  requireKey,
  scoped,
  split,
  valueAndGrad,
} from '@thalweg/tensor';
import { mapNamed } from './optimizers/transform.js';
import { finitenessProbe } from './probe.js';
import { assignWeights, fromHost, readWeights, requireWeightsOf, toHost, type Weights } from './snapshot.js';
import { trainable } from './trainable.js';

/** An objective that needs no state: a scalar to minimise. */
export type Loss<Batch = tf.Tensor> = (key: Key, batch: Batch) => tf.Tensor;

export interface TrainerOptions<Batch = tf.Tensor> {
  /** The variables to train, such as a module's `parameters`. Those that are not `trainable` are left alone. */
  parameters: Module['parameters'];
  objective: Objective<unknown, Batch> | Loss<Batch>;
  optimizer: Optimizer;
  key: Key;
}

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
}

interface State {
  readonly objective: unknown;
  readonly optimizer: unknown;
}

function asObjective<Batch>(objective: TrainerOptions<Batch>['objective']): Objective<unknown, Batch> {
  if (typeof objective === 'function') {
    return {
      init: () => null,
      evaluate: (key, batch) => ({ loss: objective(key, batch) as tf.Scalar, metrics: {}, state: null }),
    };
  }
  requireFunction('createTrainer', { 'objective.evaluate': objective?.evaluate });
  return objective;
}

function requireScalar(name: string, value: tf.Tensor): tf.Tensor {
  if (value instanceof tf.Tensor && value.rank === 0) return value;
  throw new ThalwegError(
    `createTrainer: ${name} must be a scalar, got ${describeValue(value)}. Take its mean.`,
  );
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
  const { parameters: given, objective: goal, optimizer, key, ...rest } = options;
  requireNoOtherOptions('createTrainer', rest);
  requireFunction('createTrainer', { 'optimizer.update': optimizer?.update });
  requireKey('createTrainer', key);
  const parameters = trainable('createTrainer', given);
  const objective = asObjective(goal);
  const [startKey, stepsKey] = split(key);

  const advance = compile((stepKey: Key, batch: Batch, state: State, scale: tf.Tensor) => {
    const evaluate = (_: NamedTensors) => {
      const { loss, ...aux } = objective.evaluate(stepKey, batch, state.objective);
      return { value: requireScalar('the loss', loss), aux };
    };
    const { value: loss, grad, aux } = valueAndGrad(evaluate, { aux: true })(parameters);
    const { updates, state: optimizerState } = optimizer.update(grad, state.optimizer, parameters);
    const values = mapNamed(parameters, (x, name) => tf.add(x, tf.mul(scale, updates[name])));
    // An infinite moment would silently freeze its parameter for good.
    const probe = finitenessProbe([values, optimizerState]);
    const metrics = mapNamed(aux.metrics, (x, name) => requireScalar(`the metric ${name}`, x));
    return { loss, probe, metrics, values, state: { objective: aux.state, optimizer: optimizerState } };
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
  const step = (batch: Batch): StepReport => {
    requireAlive();
    const current = state ?? {
      objective: objective.init(startKey, batch),
      optimizer: optimizer.init(parameters),
    };
    const next = advance(foldIn(stepsKey, stepsDone), batch, current, tf.scalar(rateScale));
    const [loss] = next.loss.dataSync();
    if (!Number.isFinite(loss + next.probe.dataSync()[0])) throw diverged(stepsDone + 1, loss);
    for (const [name, variable] of Object.entries(parameters)) variable.assign(next.values[name]);
    hold(next.state);
    const metrics = Object.entries(next.metrics).map(([name, value]) => [name, value.dataSync()[0]]);
    return { step: ++stepsDone, loss, metrics: Object.fromEntries(metrics) };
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
  };
  return owner(trainer, () => {
    isDisposed = true;
    hold(undefined);
  });
}
