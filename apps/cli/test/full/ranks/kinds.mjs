// Run under mpirun. Fits and samples each case on all the ranks, and then in one process, and prints how they compare.
// Its arguments are JSON, { NAME: [KIND, SETTING...] }, whose settings go over those of the kind's fixture; and a backend.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { decodeSafetensors } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { joinCluster } from '@thalweg/distributed';
import { observeSpans } from '@thalweg/engine/internal';
import { fit } from '@thalweg/estimators';
import { init } from '@thalweg/tensor';
import { resolveFitConfig } from '../../../dist/config.js';

const FIXTURES = join(import.meta.dirname, '../../fixtures/format-1');
const STEPS = 6;
/** For each kind that samples, enough for several chunks. */
const SAMPLES = {
  ebm: [7000],
  rbm: [300],
  dbn: [300, { given: { x: 0.5 } }],
  'char-rbm': [300],
  flow: [1100, { steps: 2 }],
  gan: [1100],
  'coupling-flow': [300, { given: { x: 0.5 } }],
  vae: [70],
  diffusion: [70, { steps: 2 }],
  'text-to-image': [40, { steps: 2, prompt: 'a bar down' }],
  'point-cloud': [40, { steps: 2 }],
  protein: [210],
};

const cluster = await joinCluster();
await init({ backend: process.argv[3], threads: 1 });

/** The fit, with the bytes that a late step wrote, which stand for its work. */
async function measuredFit(table, options) {
  let [bytes, watch] = [0];
  const onProgress = ({ phase, done }) => {
    watch?.dispose();
    if (phase !== 'train' || done !== STEPS - 2) return;
    watch = observeSpans(({ kind, name, bytes: written, listing }) => {
      // The step's is the first plan that long. Those before it make the batch, and those after it validate.
      if (kind === 'plan' && bytes > 0) watch.dispose();
      if (kind === 'instruction' && listing.length > 12 && !name.includes('host')) bytes += written;
    });
  };
  return { ...(await fit(table, { ...options, onProgress })), bytes };
}

/** ‖a − b‖ / ‖a‖ */
function distance(a, b) {
  const norm = (values) => Math.sqrt(values.reduce((sum, x) => sum + x * x, 0));
  return norm(a.map((x, i) => x - b[i])) / norm(a);
}

const weightsOf = (model) =>
  Object.values(decodeSafetensors(model.save()).tensors).flatMap(({ values }) => [...values]);
const lossesOf = (history) => history.map(({ loss }) => loss);
const textOf = (table) => JSON.stringify(table.columns.map(({ values }) => [...values]));

/** Does the cluster's part of a case, and gives a function that does one process's part and compares the two. */
async function begin(name, [kind, ...settings]) {
  const own = join(FIXTURES, kind, 'data.csv');
  const table = await readTable(existsSync(own) ? own : join(FIXTURES, 'data.csv'));
  const set = [`training.steps=${STEPS}`, ...settings];
  const { options } = await resolveFitConfig(
    { config: [join(FIXTURES, kind, 'config.yaml')], set },
    () => {},
  );
  const { model, history, bytes } = await measuredFit(table, { ...options, cluster });
  const copies = new Set(cluster.gather(Buffer.from(model.save()).toString('base64'))).size;

  const [count, request = {}] = (name === kind && SAMPLES[kind]) || [];
  const rows = count && textOf(await model.sample(count, { ...request, cluster }));
  return async () => {
    const alone = await measuredFit(table, options);
    return {
      name,
      copies,
      weights: distance(weightsOf(alone.model), weightsOf(model)),
      losses: distance(lossesOf(alone.history), lossesOf(history)),
      work: bytes / alone.bytes,
      sameSamples: !count || rows === textOf(await model.sample(count, request)),
    };
  };
}

const comparisons = [];
for (const entry of Object.entries(JSON.parse(process.argv[2]))) comparisons.push(await begin(...entry));
const results = [];
for (let i = cluster.rank; i < comparisons.length; i += cluster.size) results.push(await comparisons[i]());
const all = cluster.gather(results).flat();
if (cluster.rank === 0) console.log(JSON.stringify(all));
