import * as tf from '@tensorflow/tfjs-core';
import { kan as createKan, type LayerChoice } from '@thalweg/kan';
import { scoped } from '@thalweg/tensor';
import type { Kind } from '../kind.js';
import type { Schema } from '../settings.js';
import { prepareLesson } from '../supervised/lesson.js';
import { createPredictor } from '../supervised/predictor.js';
import { describeSupervised, supervisedSections } from '../supervised/report.js';
import { readEncoding } from '../supervised/restore.js';
import { summarize, teach } from '../supervised/teach.js';
import { requireColumn } from '../table/columns.js';
import { takeRows } from '../test-rows.js';
import { kanEstimator } from './estimator.js';
import { readExamples, readKan } from './file.js';
import { type KanSettings, quantumSchema, splineSchema } from './settings.js';

function kanKind<S extends KanSettings>(
  schema: Schema<S>,
  title: string,
  layer: (model: S['model']) => LayerChoice,
): Kind<S> {
  return {
    schema,
    isSupervised: true,
    async fit(table, context) {
      const { model } = context.settings;
      const lesson = prepareLesson(table, context);
      const { features, target, task, shape, keys, train, rows } = lesson;
      const widths = [
        shape.inputs,
        ...(model.hiddenDims === 'auto' ? [16] : model.hiddenDims),
        shape.outputs,
      ];
      const network = createKan({ key: keys.network, widths, layer: layer(model) });
      try {
        scoped(() =>
          network.layers[0].updateGrid?.(tf.tensor2d(train.inputs, [train.answers.length, shape.inputs])),
        );
        const { history, best } = await teach(lesson, createPredictor(network, shape), context, {
          loss: (_, { inputs, answers }) => task.loss(network.forward(inputs), answers),
        });
        const columns = [...features, target].map(({ name }) => requireColumn('fit', table, name));
        const kept = rows.filter((_, i) => i % Math.ceil(rows.length / model.examples) === 0);
        const examples = takeRows({ ...table, columns }, kept);
        const summary = summarize(lesson, network, best);
        return { estimator: kanEstimator({ features, target, network, examples, summary }), history };
      } catch (error) {
        network.dispose();
        throw error;
      }
    },
    restore(file) {
      const encoding = readEncoding(file);
      const examples = readExamples(file, encoding);
      return kanEstimator({ ...encoding, examples, network: readKan(file), summary: file.summary });
    },
    describe: (summary) => describeSupervised(title, summary),
    sections: supervisedSections,
  };
}

export const kan = kanKind(splineSchema, 'A Kolmogorov–Arnold network', (model) => ({
  intervals: model.intervals,
  degree: model.degree,
  baseActivation: model.activation,
  gridUniformity: 1 - model.gridAdaptivity,
  standaloneScale: false,
  range: [-3, 3],
}));

export const qkan = kanKind(quantumSchema, 'A quantum-inspired Kolmogorov–Arnold network', (model) => ({
  kind: 'quantum',
  circuit: model.circuit,
  repetitions: model.repetitions,
  measurement: model.measurement,
  baseActivation: model.activation,
  postWeight: true,
}));
