import type { Table } from '@thalweg/data';
import type { FitContext, Kind } from '../kind.js';
import type { Architecture, SupervisedSettings } from './architecture.js';
import { supervisedEstimator } from './estimator.js';
import { prepareLesson } from './lesson.js';
import { createPredictor } from './predictor.js';
import { readNetwork } from './restore.js';
import { summarize, teach } from './teach.js';

/** Trains a network to predict the target, and keeps the weights that did best on the validation rows. */
export async function fitSupervised<S extends SupervisedSettings>(
  architecture: Architecture<S>,
  table: Table,
  context: FitContext<S>,
): ReturnType<Kind['fit']> {
  const lesson = prepareLesson(table, context);
  const { features, target, task, shape, keys } = lesson;
  const { from, settings } = context;
  const network = from
    ? readNetwork(architecture, from, shape, settings)
    : architecture.network(keys.network, shape, settings);
  const predictor = createPredictor(network, shape);
  try {
    const { history, best } = await teach(lesson, predictor, context, {
      loss: (key, { inputs, answers }) =>
        task.loss(network.trainingForward?.(key, inputs) ?? network.forward(inputs), answers),
    });
    const summary = summarize(lesson, network, best);
    return { estimator: supervisedEstimator({ features, target, predictor, summary }), history };
  } catch (error) {
    predictor.dispose();
    throw error;
  }
}
