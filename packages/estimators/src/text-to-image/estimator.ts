import { type Key, owner, ThalwegError } from '@thalweg/core';
import { pacer } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { pixelNames } from '@thalweg/data/images';
import type { ImageSize } from '@thalweg/generative/text';
import { key } from '@thalweg/tensor';
import { pixelColumns } from '../images/index.js';
import type { Estimator } from '../kind.js';
import type { Metrics, ModelSampleOptions, ScoreOptions, Summary } from '../model.js';
import { range } from '../numeric/rows.js';
import { examplesOf, groupsOf, measurer } from './examples.js';
import { paint } from './paint.js';
import { type Painter, preprocessingOf, tensorsOf } from './painter.js';

/** Images of another size than the data's get the columns that image files are read into. */
async function sample(
  painter: Painter,
  source: Key,
  count: number,
  options: Omit<ModelSampleOptions, 'seed'>,
): Promise<Table> {
  const { images } = painter;
  const [height, width, channels] = images.shape;
  const size: ImageSize = options.size ?? [height, width];
  const isOwnSize = size[0] === height && size[1] === width;
  if (Object.keys(options.given ?? {}).length > 0)
    throw new ThalwegError('sample: a model of kind text-to-image takes no given values. Give a prompt.');
  if (!isOwnSize && channels !== 1 && channels !== 3)
    throw new ThalwegError(
      `sample: size is for grey or colour images, and these have ${channels} channels. Leave it out.`,
    );
  const pixels = await paint(painter, source, count, { ...options, size });
  const columns = isOwnSize ? images.columns : pixelNames(...size, channels as 1 | 3);
  return { rowCount: count, columns: pixelColumns({ ...images, columns }, pixels) };
}

async function evaluate(
  { model, images, settings }: Painter,
  table: Table,
  { onProgress, signal }: ScoreOptions,
): Promise<Metrics> {
  const rows = table.rowCount;
  if (rows === 0) throw new ThalwegError('evaluate: there are no images. Give one or more.');
  const examples = examplesOf('evaluate', images, table, settings);
  const [measure, pace] = [measurer(model, examples, key(0)), pacer(signal)];
  let [loss, error] = [0, 0];
  for (const group of groupsOf(examples.images, range(rows))) {
    const sums = measure(group);
    [loss, error] = [loss + sums[0], error + sums[1]];
    onProgress?.({ phase: 'evaluate', done: group[0] + group.length, total: rows });
    await pace();
  }
  const unit = (images.high - images.low) / 2;
  return { rows, loss: loss / rows, reconstructionRmse: unit * Math.sqrt(error / rows) };
}

/** It takes over the painter's model, and disposes it. */
export function painterEstimator(painter: Painter, summary: Summary): Estimator {
  const { images, model } = painter;
  const estimator: Omit<Estimator, 'dispose' | typeof Symbol.dispose> = {
    columns: images.columns,
    images,
    summary,
    preprocessing: preprocessingOf(painter),
    takes: ['prompt', 'negativePrompt', 'steps', 'guidance', 'size'],
    tensors: () => tensorsOf(painter),
    sample: (source, count, options) => sample(painter, source, count, options),
    evaluate: (table, options) => evaluate(painter, table, options),
  };
  return owner(estimator, () => model.dispose());
}
