import * as tf from '@tensorflow/tfjs-core';
import { expectClose, importModule } from '@thalweg/contracts';
import { exportJavaScript } from '@thalweg/layers';
import { init } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { loadKan, saveKan } from '../src/index.js';
import { modules, networks, rows } from './support/every-kind.js';

await init();

test.each(Object.keys(modules))('%s: the JavaScript module has the same outputs', async (name) => {
  using network = modules[name]();
  const { forward } = await importModule(exportJavaScript(network));
  expectClose(rows.map(forward), network.forward(tf.tensor(rows)));
});

test.each(['json', 'cbor'])('as %s, a network loses no bit', (format) => {
  for (const name of ['adapted grids', 'products', 'every fixed function', 'gram', 'px, in groups']) {
    using network = networks[name]();
    using loaded = loadKan(saveKan(network, { format }));
    expect(Buffer.compare(saveKan(loaded), saveKan(network)), name).toBe(0);
  }
});
