// The test accuracy of the kind conv-kan, with its defaults, on Fashion-MNIST at each precision of its file.
// It takes the data's folder, and then seeds.
import { join } from 'node:path';
import { precisions, type Table } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { fit, load } from '@thalweg/estimators';
import { init } from '@thalweg/tensor';
import { FASHION_FOLDER } from '../fashion-mnist.js';

const [folder = FASHION_FOLDER, ...seeds] = process.argv.slice(2);

async function readPart(part: 'train' | 't10k'): Promise<Table> {
  const { rowCount, columns } = await readTable(join(folder, `${part}-images-idx3-ubyte.gz`));
  const [labels] = (await readTable(join(folder, `${part}-labels-idx1-ubyte.gz`))).columns;
  return { rowCount, columns: [...columns, { ...labels, name: 'label' }] };
}

await init({ threads: 1 });
const [training, test] = [await readPart('train'), await readPart('t10k')];

for (const seed of seeds.length > 0 ? seeds : ['0']) {
  const start = process.cpuUsage();
  using model = (await fit(training, { kind: 'conv-kan', seed: Number(seed) })).model;
  const { user, system } = process.cpuUsage(start);
  console.log(`seed ${seed}: ${((user + system) / 1e6).toFixed(0)} CPU seconds`, model.summary);
  for (const precision of precisions) {
    const bytes = model.save({ precision });
    using saved = await load(bytes);
    console.log(`${precision}: ${bytes.length} bytes`, await saved.evaluate(test));
  }
}
