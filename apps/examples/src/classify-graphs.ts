// Classifies rings of 6 to 12 nodes by whether their two marked nodes are neighbours. Both classes have the same
// nodes and degrees, so only messages along the links can tell them apart.
import * as tf from '@tensorflow/tfjs-core';
import { basisLayer, batchGraphs, type Graph, type GraphBatch, graphLayer, poolNodes } from '@thalweg/kan';
import { init, key, split, uniform } from '@thalweg/tensor';
import { adam, createTrainer, train } from '@thalweg/train';

await init();
const [trainKey, testKey, graphKey, headKey, fitKey] = split(key(0), 5);

/** Each node has a mark, 0 or 1, and a feature that is only noise. */
function ring([length, distance, ...noise]: number[], areNeighbours: boolean): Graph {
  const size = 6 + Math.floor(7 * length);
  const other = areNeighbours ? 1 : 2 + Math.floor((size - 3) * distance);
  const nodes = noise.slice(0, size).map((value, i) => [Number(i === 0 || i === other), value]);
  const links = nodes.flatMap((_, i): Graph['links'] => [
    [i, (i + 1) % size],
    [(i + 1) % size, i],
  ]);
  return { nodes, links };
}

function rings(draws: tf.Tensor): { batch: GraphBatch; labels: tf.Tensor } {
  const rows = draws.arraySync() as number[][];
  const labels = rows.map((_, i) => i % 2);
  return { batch: batchGraphs(rows.map((row, i) => ring(row, labels[i] === 1))), labels: tf.tensor(labels) };
}

const training = rings(uniform(trainKey, [100, 14]));
const test = rings(uniform(testKey, [200, 14]));

const graph = graphLayer({ key: graphKey, inputs: 2, outputs: 8, layer: { kind: 'fourier', size: 1 } });
const head = basisLayer({ key: headKey, kind: 'fourier', size: 1, inputs: 8, outputs: 1 });
const logits = (batch: GraphBatch): tf.Tensor =>
  tf.squeeze(poolNodes(head.forward(graph.forward(batch.features, batch)), batch, 'sum'), [1]);

const trainer = createTrainer({
  parameters: { ...graph.parameters, ...head.parameters },
  objective: (_, { batch, labels }: typeof training) =>
    tf.losses.sigmoidCrossEntropy(labels, logits(batch)) as tf.Scalar,
  optimizer: adam({ learningRate: 0.02 }),
  key: fitKey,
});
await train(trainer, { batches: () => training, steps: 150 });

const correct = tf.equal(tf.greater(logits(test.batch), 0), tf.cast(test.labels, 'bool'));
console.log(`Accuracy on 200 new graphs: ${tf.mean(tf.cast(correct, 'float32')).dataSync()[0].toFixed(2)}`);
