// Text to image on Fashion-MNIST with class names as captions: Bezier against ReLU, judged by a classifier.
// It takes a folder for the models and the grids, and then seeds. A model that is already there is not fitted again.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { type Table, tableFromColumns } from '@thalweg/data';
import { encodePng, type Image, pixelNames, tileImages } from '@thalweg/data/images';
import { fit, imagesFromTable, load, type Model } from '@thalweg/estimators';
import { frechetDistance } from '@thalweg/generative';
import { linear, mlp, sequential } from '@thalweg/layers';
import { cnn } from '@thalweg/layers/convolution';
import { cosineRamp } from '@thalweg/schedulers';
import { compile, init, key, split } from '@thalweg/tensor';
import { adam, createTrainer, minibatches } from '@thalweg/train';
import { FASHION_FOLDER, type LabelledImages, PIXELS, readFashionMnist } from '../fashion-mnist.js';

const CAPTIONS = 'T-shirt/top,Trouser,Pullover,Dress,Coat,Sandal,Shirt,Sneaker,Bag,Ankle boot'.split(',');
/** The ReLU autoencoder is wider, to have as many parameters. The other parts match of their own accord. */
const ARMS = { bezier: {}, relu: { activation: 'relu', hiddenDims: [38, 72] } };
const [SIDE, PER_PROMPT, SHOWN] = [28, 100, 10];
const JUDGE = { steps: 3000, batchSize: 64, features: 64, chunk: 250 };
const [folder = 'runs/fashion-text-to-image', ...seeds] = process.argv.slice(2);

const cpuMinutes = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 6e7;
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function tableOf({ pixels, labels }: LabelledImages): Table {
  const columns = pixelNames(SIDE, SIDE, 1).map((name, at) => ({
    name,
    type: 'number' as const,
    values: new Float64Array(labels.length).map((_, row) => pixels[row * PIXELS + at]),
  }));
  const values = Array.from(labels, (label) => CAPTIONS[label]);
  return tableFromColumns([...columns, { name: 'caption', type: 'category', values }]);
}

function tensorOf(pixels: ArrayLike<number>): tf.Tensor {
  const scaled = new Float32Array(pixels).map((pixel) => pixel / 127.5 - 1);
  return tf.tensor(scaled, [pixels.length / PIXELS, SIDE, SIDE, 1]);
}

/** A classifier that sees only real training images. It gives the classes and the features of any images. */
function trainJudge({
  pixels,
  labels,
}: LabelledImages): (pixels: ArrayLike<number>) => Record<'classes' | 'features', tf.Tensor> {
  const keys = split(key(1000), 5);
  const body = sequential([
    cnn({ key: keys[0], inputs: 1, channels: [32, 64], activation: 'relu' }),
    (x) => tf.reshape(x, [x.shape[0], -1]),
    mlp({ key: keys[1], inputs: 7 * 7 * 64, hidden: [], outputs: JUDGE.features, outputActivation: 'relu' }),
  ]);
  const head = linear({ key: keys[2], inputs: JUDGE.features, outputs: CAPTIONS.length });
  const network = sequential([body, head]);
  const data = { x: tensorOf(pixels), y: tf.oneHot(new Int32Array(labels), CAPTIONS.length) };
  using trainer = createTrainer<typeof data>({
    parameters: network.parameters,
    objective: (_, { x, y }) => tf.neg(tf.mean(tf.sum(tf.mul(y, tf.logSoftmax(network.forward(x))), 1))),
    optimizer: adam({ learningRate: cosineRamp({ from: 3e-3, to: 0, steps: JUDGE.steps }) }),
    key: keys[3],
  });
  const batchAt = minibatches(data, { key: keys[4], batchSize: JUDGE.batchSize });
  for (let step = 0; step < JUDGE.steps; step++) tf.tidy(() => void trainer.step(batchAt(step)));
  const featuresOf = compile((x: tf.Tensor) => body.forward(x));
  return (values) =>
    tf.tidy(() => {
      const chunks = tf.split(tensorOf(values), values.length / PIXELS / JUDGE.chunk);
      const features = tf.concat(chunks.map((chunk) => featuresOf(chunk)));
      return { features, classes: tf.argMax(head.forward(features), 1) };
    });
}

function agreement(classes: tf.Tensor, labels: ArrayLike<number>): number {
  return Array.from(classes.dataSync()).filter((found, i) => found === labels[i]).length / labels.length;
}

async function modelOf(name: string, seed: number, model: Record<string, unknown>): Promise<Model> {
  const path = join(folder, `${name}.safetensors`);
  if (!existsSync(path)) {
    const table = tableOf(training);
    const start = cpuMinutes();
    const fitted = await fit(table, { kind: 'text-to-image', seed, settings: { model } });
    using trained = fitted.model;
    console.log(
      `${name}: ${trained.summary.bestStep} steps in ${(cpuMinutes() - start).toFixed(1)} CPU minutes`,
    );
    writeFileSync(path, trained.save());
  }
  return load(readFileSync(path));
}

/** The images of each caption, from a seed of its own. */
async function drawAll(model: Model, guidance: number): Promise<Image[][]> {
  const rows = [];
  for (const [seed, prompt] of CAPTIONS.entries())
    rows.push(imagesFromTable(model, await model.sample(PER_PROMPT, { prompt, guidance, seed })));
  return rows;
}

await init({ threads: 1 });
mkdirSync(folder, { recursive: true });
const [training, test] = (['train', 't10k'] as const).map((part) => readFashionMnist(FASHION_FOLDER, part));
const judge = trainJudge(training);
const real = judge(test.pixels);
const prompted = CAPTIONS.flatMap((_, label) => new Array<number>(PER_PROMPT).fill(label));
const floor = frechetDistance(
  judge(training.pixels.subarray(0, prompted.length * PIXELS)).features,
  real.features,
);
console.log(
  `real images: agreement ${percent(agreement(real.classes, test.labels))}, Fréchet ${floor.toFixed(1)}`,
);

for (const seed of seeds.length > 0 ? seeds : ['0']) {
  for (const [arm, settings] of Object.entries(ARMS)) {
    const name = `${arm}-${seed}`;
    using model = await modelOf(name, Number(seed), settings);
    const { reconstructionRmse } = await model.evaluate(tableOf(test));
    console.log(
      `${name}: ${model.summary.parameters} parameters, reconstruction RMSE ${reconstructionRmse.toFixed(1)}`,
    );
    for (const guidance of [1, 3]) {
      const rows = await drawAll(model, guidance);
      const { classes, features } = judge(rows.flat().flatMap(({ values }) => [...values]));
      const distance = frechetDistance(features, real.features).toFixed(1);
      console.log(
        `${name}, guidance ${guidance}: agreement ${percent(agreement(classes, prompted))}, Fréchet ${distance}`,
      );
      const grid = tileImages(
        rows.flatMap((images) => images.slice(0, SHOWN)),
        { perRow: SHOWN },
      );
      writeFileSync(join(folder, `${name}-guidance-${guidance}.png`), encodePng(grid));
    }
  }
}
