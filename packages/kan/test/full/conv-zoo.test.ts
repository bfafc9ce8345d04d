import * as tf from '@tensorflow/tfjs-core';
import { expectClose, importModule, layerContract } from '@thalweg/contracts';
import { exportJavaScript } from '@thalweg/layers';
import { init, key, normal } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import { convArchitectureNames, convBasisNames, convKan } from '../../src/convolution/index.js';

await init();

const [IMAGES, CLASSES, SIDE] = [6, 3, 5];
const isPerPixel = (architecture) => architecture.startsWith('u');

describe.each(convArchitectureNames)('%s', (architecture) => {
  const basis = convBasisNames[convArchitectureNames.indexOf(architecture) % convBasisNames.length];
  test(`exports over the ${basis} basis`, async () => {
    const choice = { architecture, basis, inputs: 2, outputs: 2, channels: [2, 4], groups: 2 };
    using network = convKan({ key: key(0), ...choice });
    const x = normal(key(1), [1, 4, SIDE, 2]);
    const { forward } = await importModule(exportJavaScript(network, { inputs: x.shape.slice(1) }));
    expectClose(forward(x.dataSync()), network.forward(x).dataSync(), 1e-4);
  });

  test.each(convBasisNames)('overfits one batch over the %s basis', (basis) => {
    using network = convKan({
      key: key(0),
      architecture,
      basis,
      inputs: 2,
      outputs: CLASSES,
      channels: [6, 6],
    });
    const x = normal(key(1), [IMAGES, SIDE, SIDE, 2]);
    const shape = isPerPixel(architecture) ? [IMAGES, SIDE, SIDE, CLASSES] : [IMAGES, CLASSES];
    const labels = tf.argMax(normal(key(2), shape), -1);
    using trainer = createTrainer({
      parameters: network.parameters,
      objective: (k) =>
        tf.losses.softmaxCrossEntropy(
          tf.oneHot(labels, CLASSES),
          network.forward(x, { training: true, key: k }),
        ),
      optimizer: adam({ learningRate: 0.02 }),
      key: key(3),
    });
    let loss = Infinity;
    for (let step = 0; step < 300 && loss > 0.01; step++) ({ loss } = trainer.step(undefined));
    expect(loss).toBeLessThan(0.01);
    expect(tf.argMax(network.forward(x, { training: true }), -1).arraySync()).toEqual(labels.arraySync());
  });

  const make = () =>
    convKan({
      key: key(0),
      architecture,
      basis: 'legendre',
      size: 1,
      dimensions: 1,
      inputs: 1,
      outputs: 2,
      channels: [2, 2],
      dropout: 0.2,
    });
  const contract = layerContract(make, {
    input: [2, 9, 1],
    output: isPerPixel(architecture) ? [2, 9, 2] : [2, 2],
    context: () => ({ training: true, key: key(1) }),
    hasKinks: true,
  });
  test.each(contract)('%s', (_, check) => check());
});
