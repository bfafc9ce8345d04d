import * as tf from '@tensorflow/tfjs-core';
import type { Program } from '../trace/recording.js';
import { type Block, isConstant, type Slot } from './ir.js';
import { type Frame, run } from './run.js';
import { liveSlots, schedule } from './schedule.js';
import { summarize } from './summary.js';

/** A compiled function has no `dispose`, so its constants are freed when it is collected. */
const finalizer = new FinalizationRegistry<readonly object[]>((dataIds) => {
  const engine = tf.engine();
  for (const dataId of dataIds) {
    const backend = engine.state.tensorInfo.get(dataId)?.backend;
    if (!backend || !Object.values(engine.registry).includes(backend)) continue;
    if (backend.disposeData(dataId)) engine.removeDataId(dataId, backend);
  }
});

/** Computes constants on the active backend, inside the caller's scope. */
export function evaluate(constants: readonly Slot[]): tf.Tensor[] {
  return constants.length === 0
    ? []
    : run(schedule(constants[0].block, constants, liveSlots(constants)), new Map());
}

/** A handle that holds the data on its backend, belongs to no scope, and is not counted by `tf.memory`. */
function resident({ shape, dtype, dataId, id }: tf.Tensor): tf.Tensor {
  tf.engine().state.tensorInfo.get(dataId)?.backend.incRef(dataId);
  return new tf.Tensor(shape, dtype, dataId, id);
}

/** Computes the constants that `results` need, and gives what replays the rest. */
export function program(root: Block, parameters: readonly Slot[], results: readonly Slot[]): Program {
  const main = schedule(root, results, liveSlots(results));
  const needed = [...main.reads].filter(isConstant);
  const constants: Frame = new Map();
  tf.tidy(() => {
    for (const [i, tensor] of evaluate(needed).entries()) constants.set(needed[i], resident(tensor));
  });
  const dataIds = [...constants.values()].map(({ dataId }) => dataId);
  finalizer.register(constants, dataIds);

  const usedInputs = [...parameters.keys()].filter((i) => main.reads.has(parameters[i]));
  return {
    summary: summarize(main),
    usedInputs,
    execute: (inputs) =>
      tf.tidy(() => {
        const frame = new Map(constants);
        for (const i of usedInputs) frame.set(parameters[i], inputs[i]);
        return run(main, frame).map((result) => tf.clone(result));
      }),
  };
}
