import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type Key, ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { NormalizeResult } from '@thalweg/geometry/point-clouds';
import { countParameters } from '@thalweg/layers';
import { foldIn, normal, scoped, split } from '@thalweg/tensor';
import { orAuto, stepsFor } from '../generative/settings.js';
import type { FitContext, Kind } from '../kind.js';
import { heldOutCount } from '../lengths.js';
import { shuffled, uniforms } from '../numeric/random.js';
import { range } from '../numeric/rows.js';
import { indexBatches } from '../rbm/cells.js';
import { objectiveOf, type Phase, parametersUnder, trainPhases } from '../training/phases.js';
import { encodeShapes } from './draw.js';
import { sculptorEstimator } from './estimator.js';
import { PLACEMENT_WIDTH, rankPlacements } from './placement.js';
import { createSculptor, givenClasses, type Sculptor } from './sculptor.js';
import type { PointCloudSettings } from './settings.js';
import { cloudBatch, labelsOf, shapesOf } from './shapes.js';

type Context = FitContext<PointCloudSettings>;

/** Clouds in the first phase. In the second, the means of codes with their placements, their deviations and classes. */
interface Batch {
  readonly x: tf.Tensor;
  readonly deviation?: tf.Tensor;
  readonly known?: Conditioning;
}

interface Examples {
  readonly shapes: readonly NormalizeResult[];
  readonly ranks: readonly number[][];
  readonly classOf: readonly number[];
}

const [LEAST_STEPS, MOST_STEPS] = [5000, 20_000];
const MOST_CLASSES = 256;
/** Codes are cheap, so a batch of them is this many times one of clouds. */
const CODES_FOR_A_CLOUD = 32;
/** Reconstructions are compared with this many times their points, since sparse ones draw thin parts to their axes. */
const TARGET_DENSITY = 4;
const VALIDATION_CODES = 2048;

function classesOf(table: Table, { onNotice }: Context): { classes: (string | null)[]; classOf: number[] } {
  const labels = labelsOf(table);
  const classes = [...new Set(labels)].sort();
  if (classes.length <= Math.min(MOST_CLASSES, Math.max(5, labels.length / 2)))
    return { classes, classOf: labels.map((label) => classes.indexOf(label)) };
  onNotice?.(`left out the label, since ${classes.length} classes are too many for ${labels.length} shapes.`);
  return { classes: [null], classOf: labels.map(() => 0) };
}

/** First the autoencoder, and then the flow on its codes, which are computed once between the two. */
function courseOf(
  key: Key,
  sculptor: Sculptor,
  examples: Examples,
  rows: number[],
  heldOut: number[],
  context: Context,
) {
  const { autoencoder, flow, networks } = sculptor;
  const { shapes, ranks, classOf } = examples;
  const { training, model } = context.settings;
  const [orderKey, pointKey, encodingKey, codeKey, validationKey] = split(key, 5);
  let posteriors: Float32Array[][];
  const codesAt = (picked: readonly number[]): Batch => {
    const joined = (part: number, rest: (row: number) => number[]): tf.Tensor => {
      const width = model.latentDim + PLACEMENT_WIDTH;
      const values = new Float32Array(picked.length * width);
      for (const [i, row] of picked.entries()) {
        values.set(posteriors[row][part], i * width);
        values.set(rest(row), i * width + model.latentDim);
      }
      return tf.tensor(values, [picked.length, width]);
    };
    const known = givenClasses(picked.map((row) => classOf[row]));
    return { x: joined(0, (row) => ranks[row]), deviation: joined(1, () => []), known };
  };
  const flowLoss = (source: Key, { x, deviation = tf.zerosLike(x), known }: Batch): tf.Scalar => {
    const [noiseKey, lossKey] = split(source);
    return flow.loss(lossKey, tf.add(x, tf.mul(deviation, normal(noiseKey, x.shape))), known);
  };

  const phases: Phase<Batch>[] = [
    {
      parameters: parametersUnder(networks, 'autoencoder'),
      objective: objectiveOf((source, { x }) =>
        autoencoder.terms(source, tf.slice(x, [0, 0], [-1, model.points]), { target: x }),
      ),
      async finish() {
        posteriors = await encodeShapes(sculptor, encodingKey, shapes, context);
      },
    },
    {
      parameters: parametersUnder(networks, 'flow'),
      objective: objectiveOf((source, batch) => ({ loss: flowLoss(source, batch) })),
      finish() {},
    },
  ];
  const indicesAt = indexBatches(rows, { key: orderKey, batchSize: training.batchSize });
  const batches = (step: number, phase: number): Batch => {
    if (phase === 0) {
      const picked = Array.from(indicesAt(step), (row) => shapes[row]);
      return { x: cloudBatch(foldIn(pointKey, step), picked, TARGET_DENSITY * model.points) };
    }
    const shares = uniforms(foldIn(codeKey, step), CODES_FOR_A_CLOUD * training.batchSize);
    return codesAt(Array.from(shares, (share) => rows[Math.floor(share * rows.length)]));
  };
  const validate = () => {
    const picked = range(Math.max(VALIDATION_CODES, heldOut.length)).map((i) => heldOut[i % heldOut.length]);
    return { validationLoss: scoped(() => flowLoss(validationKey, codesAt(picked)).dataSync()[0]) };
  };
  return { phases, batches, ...(heldOut.length > 0 && { validate }) };
}

export async function fitPointCloud(table: Table, context: Context): ReturnType<Kind['fit']> {
  const { settings } = context;
  if (context.columns)
    throw new ThalwegError('fit: the kind point-cloud learns whole shapes. Leave the columns out.');
  const [splitKey, modelKey, courseKey, stepKey] = split(context.key, 4);
  const shapes = shapesOf('fit', table);
  const { classes, classOf } = classesOf(table, context);
  const { ranks, quantiles } = rankPlacements(shapes);
  const share = settings.data.validationSplit;
  const rows = Array.from(shuffled(splitKey, shapes.length));
  const heldOut = rows.splice(0, share ? heldOutCount('data.validationSplit', share, rows.length) : 0);
  const counts = Float64Array.from(classes, (_, index) => classOf.filter((one) => one === index).length);
  const points = shapes.reduce((most, shape) => Math.max(most, shape.points.length / 3), 0);

  const sculptor = createSculptor(modelKey, { points, classes, counts, quantiles }, settings);
  try {
    const steps = orAuto(settings.training.steps, stepsFor(rows.length, LEAST_STEPS, MOST_STEPS));
    const { phases, ...task } = courseOf(
      courseKey,
      sculptor,
      { shapes, ranks, classOf },
      rows,
      heldOut,
      context,
    );
    const { history, best } = await trainPhases(
      { ...context, settings: { ...settings, training: { ...settings.training, steps } } },
      phases,
      { ...task, rowCount: rows.length, key: stepKey },
    );
    const summary = {
      rows: shapes.length,
      validationRows: heldOut.length,
      classes: classes.length,
      points,
      parameters: countParameters(sculptor.networks),
      bestStep: best.step,
      ...best.measures,
    };
    return { estimator: sculptorEstimator(sculptor, summary), history };
  } catch (error) {
    sculptor.networks.dispose();
    throw error;
  }
}
