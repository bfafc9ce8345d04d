// A network of each kind, with every weight moved from its start, and rows that reach beyond the grids.
import * as tf from '@tensorflow/tfjs-core';
import { activationNames } from '@thalweg/layers';
import { foldIn, key, normal } from '@thalweg/tensor';
import { basisNames, fixEdges, kan, multiDomainKan, removeParts, symbolicNames } from '../../src/index.js';

export const rows = [
  [0.3, -0.7, 0.1],
  [-1, 1, 0],
  [0.9, 0.2, -0.5],
  [2.5, -3, 1.4],
  [-0.2, 0.6, 0.75],
];

function shaken(network) {
  for (const [i, variable] of Object.values<tf.Variable>(network.parameters).entries()) {
    if (variable.trainable)
      tf.tidy(() =>
        variable.assign(tf.add(variable, tf.mul(normal(foldIn(key(1), i), variable.shape), 0.2))),
      );
  }
  return network;
}

const of =
  (layer, widths = [3, 2]) =>
  () =>
    shaken(kan({ key: key(0), widths, layer, trainNodes: true }));
const quantum = (options) => of({ kind: 'quantum', repetitions: 2, ...options });
const wavelets = ['morlet', 'gaussianDerivative', 'meyer', 'shannon'];

export const networks = {
  'adapted grids'() {
    const network = of({}, [3, 4, 2])();
    tf.tidy(() => network.updateGrid(tf.tensor([...rows, ...rows.map(([, b, c]) => [0.3, b * b, c])])));
    return network;
  },
  'degree 0': of({ degree: 0, standaloneScale: false }),
  products: of({ degree: 2 }, [3, { sums: 1, products: [2, 3] }, 1]),
  'every base activation': of(
    activationNames.map((baseActivation) => ({ degree: 1, baseActivation })),
    [3, ...activationNames.map(() => 2)],
  ),
  pruned() {
    using network = of({}, [3, 3, 1])();
    return removeParts(network, { inputs: [1], edges: [{ layer: 1, input: 0, output: 0 }] });
  },
  'every fixed function'() {
    using network = of({}, [3, symbolicNames.length])();
    const constants = [0.3, 0.5, -0.5, 0.25];
    return fixEdges(
      network,
      symbolicNames.map((name, output) => ({
        layer: 0,
        input: output % 3,
        output,
        function: name,
        constants,
      })),
    );
  },
  ...Object.fromEntries(basisNames.map((kind) => [kind, of({ kind })])),
  ...Object.fromEntries(wavelets.map((wavelet) => [wavelet, of({ kind: 'wavelet', wavelet })])),
  pz: quantum({}),
  'rpz, exact': quantum({ circuit: 'rpz', measurement: 'exact' }),
  'px, in groups': quantum({ circuit: 'px', groups: 2, postWeight: true, postBias: true }),
  'real, gate by gate': quantum({ circuit: 'real', preWeight: true, preBias: true }),
};

export const modules = {
  ...networks,
  'several domains': () =>
    shaken(
      multiDomainKan({
        key: key(0),
        widths: [3, 1],
        domains: [2, 1, 2].map((count) => ({ range: [-1, 1], count })),
      }),
    ),
};
