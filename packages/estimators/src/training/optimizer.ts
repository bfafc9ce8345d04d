// The optimiser that `training.optimizer` names, with all that wraps it.
import type { OptimizerConfig } from '@thalweg/config';
import type { Optimizer, Schedule } from '@thalweg/core';
import {
  type AdamOptions,
  accumulate,
  adagrad,
  adam,
  adamW,
  chain,
  clipByNorm,
  clipByValue,
  freeze,
  lamb,
  nAdam,
  rAdam,
  rmsProp,
  sgd,
} from '@thalweg/train';
import type { Settings } from '../settings.js';

type Build = (config: OptimizerConfig, shared: { learningRate: Schedule; weightDecay: number }) => Optimizer;

function withMoments(create: (options: AdamOptions) => Optimizer): Build {
  return ({ beta1, beta2, eps }, shared) => create({ ...shared, beta1, beta2, epsilon: eps });
}

const OPTIMIZERS: Readonly<Record<OptimizerConfig['optimizerType'], Build>> = {
  adam: withMoments(adam),
  adamw: withMoments(adamW),
  lamb: withMoments(lamb),
  radam: withMoments(rAdam),
  nadam: withMoments(nAdam),
  sgd: ({ momentum, nesterov }, shared) => sgd({ ...shared, momentum, nesterov }),
  rmsprop: ({ momentum, eps }, shared) => rmsProp({ ...shared, momentum, epsilon: eps }),
  adagrad: ({ eps }, shared) => adagrad({ ...shared, epsilon: eps }),
};

/** The mean gradient of the parameters that are not frozen is clipped by value, then by norm, and then followed. */
export function optimizerOf(training: Settings['training'], learningRate: Schedule): Optimizer {
  const { optimizer: config, accumulationSteps, frozenParameters } = training;
  const { optimizerType, weightDecay, gradientClipValue } = config;
  const norms = [training.gradientClipNorm, config.gradientClipNorm].filter((norm) => norm !== null);
  const clipped = chain(
    ...(gradientClipValue === null ? [] : [clipByValue(gradientClipValue)]),
    ...(norms.length === 0 ? [] : [clipByNorm(Math.min(...norms))]),
    OPTIMIZERS[optimizerType](config, { learningRate, weightDecay }),
  );
  const accumulated = accumulationSteps === 1 ? clipped : accumulate(clipped, { steps: accumulationSteps });
  return frozenParameters.length === 0 ? accumulated : freeze(accumulated, frozenParameters);
}
