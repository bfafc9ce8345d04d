// The test log-likelihood of RBMs on binarised Fashion-MNIST: ours and scikit-learn's, trained for the same time.
// Both run on one thread and count processor time, which on an idle machine is wall time.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import * as tf from '@tensorflow/tfjs-core';
import { createRbmTrainer, estimateLogZ, persistentChains, type Rbm, rbm } from '@thalweg/boltzmann';
import { init, key } from '@thalweg/tensor';
import { sgd } from '@thalweg/train';
import { packagePath } from '../driver.js';
import { FASHION_FOLDER, PIXELS, readFashionMnist } from '../fashion-mnist.js';
import { pinnedPython } from '../python.js';

const HIDDEN = 500;

const { values: flags } = parseArgs({
  options: {
    data: { type: 'string', default: FASHION_FOLDER },
    python: { type: 'string' },
    seconds: { type: 'string', default: '60' },
    temperatures: { type: 'string', default: '10000' },
    // Each is a learning rate and a batch size. scikit-learn's first is its default.
    ours: { type: 'string', default: '0.05,64' },
    peer: { type: 'string', default: '0.1,10 0.02,64 0.005,64' },
    // Measures on the last 10,000 training images, held out, for choosing settings.
    validate: { type: 'boolean', default: false },
  },
});
const seconds = Number(flags.seconds);
const settingsOf = (text: string): number[][] =>
  (text.match(/\S+/g) ?? []).map((pair) => pair.split(',').map(Number));
const bitsOf = (part: 'train' | 't10k'): Uint8Array =>
  readFashionMnist(flags.data, part).pixels.map((x) => Number(x > 127));
const tensorOf = (bits: Uint8Array): tf.Tensor =>
  tf.tensor2d(Float32Array.from(bits), [bits.length / PIXELS, PIXELS]);
const processorSeconds = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

await init({ threads: 1 });
const all = bitsOf('train');
const cut = flags.validate ? 50_000 * PIXELS : all.length;
const [train, test] = [all.subarray(0, cut), flags.validate ? all.subarray(cut) : bitsOf('t10k')].map(
  tensorOf,
);

async function report(label: string, machine: Rbm): Promise<void> {
  const options = { key: key(2), steps: Number(flags.temperatures), data: train };
  const { logZ, error, effectiveSize, isReliable } = await estimateLogZ(machine, options);
  const [energy] = tf.tidy(() => tf.mean(machine.freeEnergy(test)).dataSync());
  const trust = `${effectiveSize.toFixed(0)} effective chains${isReliable ? '' : ', too few'}`;
  console.log(`${label}: ${(-energy - logZ).toFixed(1)} ± ${error.toFixed(1)} nats (${trust})`);
}

async function trainOurs([rate, batchSize]: number[]): Promise<void> {
  const start = processorSeconds();
  const left = (): number => Math.max(0, 1 - (processorSeconds() - start) / seconds);
  using machine = rbm({ key: key(0), visible: PIXELS, hidden: HIDDEN, data: train });
  // The rate falls to 0 as the time runs out.
  const optimizer = sgd({ learningRate: () => rate * left() });
  using trainer = createRbmTrainer(machine, {
    key: key(1),
    sampler: persistentChains(),
    centering: true,
    optimizer,
    batchSize,
  });
  const timer = new AbortController();
  const onProgress = (): void => (left() > 0 ? undefined : timer.abort());
  await trainer.fit(train, { epochs: 1e6, onProgress, signal: timer.signal }).catch((error) => {
    if (error !== timer.signal.reason) throw error;
  });
  const work = `${((trainer.stepsDone * batchSize) / train.shape[0]).toFixed(1)} epochs in ${(processorSeconds() - start).toFixed(1)} s`;
  await report(`Thalweg, rate ${rate}, batch ${batchSize}, ${work}`, machine);
}

async function trainPeer([rate, batchSize]: number[]): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-rbm-'));
  try {
    writeFileSync(join(folder, 'rows.u8'), all.subarray(0, cut));
    const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _size, ...inherited } = process.env;
    const env = {
      ...inherited,
      OMP_NUM_THREADS: '1',
      OPENBLAS_NUM_THREADS: '1',
      VECLIB_MAXIMUM_THREADS: '1',
    };
    const args = [packagePath('peers/fashion_rbm.py'), folder, HIDDEN, seconds, rate, batchSize].map(String);
    const printed = execFileSync(flags.python ?? pinnedPython(), args, { env, encoding: 'utf8' });
    const [epochs, spent] = printed.split(' ').map((x) => Number(x).toFixed(1));
    using machine = rbm({ key: key(0), visible: PIXELS, hidden: HIDDEN });
    for (const [name, variable] of Object.entries(machine.parameters)) {
      const values = new Float32Array(Uint8Array.from(readFileSync(join(folder, `${name}.f32`))).buffer);
      tf.tidy(() => variable.assign(tf.tensor(values, variable.shape)));
    }
    await report(`scikit-learn, rate ${rate}, batch ${batchSize}, ${epochs} epochs in ${spent} s`, machine);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

for (const settings of settingsOf(flags.ours)) await trainOurs(settings);
for (const settings of settingsOf(flags.peer)) await trainPeer(settings);
