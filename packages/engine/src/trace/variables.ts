import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';

/** Every live variable that holds numbers. */
export function allVariables(): tf.Variable[] {
  const variables = Object.values(tf.engine().registeredVariables) as tf.Variable[];
  return variables.filter(({ dtype }) => dtype !== 'string');
}

/** Notes what every variable holds. The function that it returns lists those that have been assigned since. */
export function watchVariables(): () => tf.Variable[] {
  const before = new Map(allVariables().map((variable) => [variable, variable.dataId]));
  return () => {
    const now = allVariables();
    if (now.length !== before.size || !now.every((variable) => before.has(variable))) {
      throw new ThalwegError(
        'compile: the function made or disposed a variable, which would happen once and not at each call. ' +
          'Make variables beforehand; an optimiser of tf.train makes its own in its first step.',
      );
    }
    return now.filter((variable) => variable.dataId !== before.get(variable));
  };
}

/** Runs `body` while `variables` hold `standIns`. Afterwards they hold what they did before. */
export function withStandIns<Result>(
  variables: readonly tf.Variable[],
  standIns: readonly tf.Tensor[],
  body: () => Result,
): Result {
  const engine = tf.engine();
  const originals = variables.map(({ dataId, shape, dtype }) => {
    engine.state.tensorInfo.get(dataId)?.backend.incRef(dataId);
    return engine.makeTensorFromTensorInfo({ dataId, shape, dtype });
  });
  for (const [i, variable] of variables.entries()) variable.assign(standIns[i]);
  try {
    return body();
  } finally {
    for (const [i, variable] of variables.entries()) if (!variable.isDisposed) variable.assign(originals[i]);
    tf.dispose(originals);
  }
}
