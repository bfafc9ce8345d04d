import * as tf from '@tensorflow/tfjs-core';
import * as kans from '@thalweg/kan';
import * as convolution from '@thalweg/kan/convolution';
import { key } from '@thalweg/tensor';
import { type Scale, variants } from '../component.js';
import { efficientKanFile, pykanFile } from '../files/weights.js';
import { images, matrix, rows, SIDE, times } from '../inputs.js';
import { applied, bound, directFamily, lossStep, tensorFamily, withGradient } from '../mechanisms.js';
import { dense, passes } from '../modules.js';

const widths = ({ dim }: Scale) => ({ key: key(0), widths: [dim, 8, 1] });
const network = (scale: Scale, layer?: kans.LayerChoice): kans.Kan => kans.kan({ ...widths(scale), layer });
const colour = (scale: Scale): tf.Tensor => images({ ...scale, dim: 3 });

function classifier({ dim }: Scale, architecture?: convolution.ConvArchitectureName): convolution.ConvKan {
  return convolution.convKan({
    key: key(0),
    inputs: 3,
    outputs: 10,
    architecture,
    channels: [dim / 2, dim / 2],
  });
}

/** `batch`/8 rings of 8 nodes. */
function rings({ batch, dim }: Scale): kans.Graph[] {
  const links = times(8, (node): [number, number] => [node, (node + 1) % 8]);
  return times(batch / 8, (seed) => ({ nodes: matrix(8, dim, seed), links }));
}

/** The searches try every function on every edge, so they get `dim`/4 inputs and no hidden layer. */
const shallow = ({ dim }: Scale): kans.Kan => kans.kan({ key: key(0), widths: [dim / 4, 1] });
const few = ({ batch, dim }: Scale): number[][] => matrix(batch, dim / 4).map((row) => row.map(Math.tanh));

export default [
  ...tensorFamily(
    {
      package: 'kan',
      family: 'KANs',
      work: 'a pass and its gradients for `batch` rows: a layer is `dim` → `dim`, and a network [`dim`, 8, 1]',
      main: ['splineLayer'],
    },
    {
      splineLayer: passes((scale) => kans.splineLayer(dense(scale))),
      quantumLayer: passes((scale) => kans.quantumLayer(dense(scale))),
      ...variants('basisLayer', kans.basisNames, (kind) =>
        passes((scale) => kans.basisLayer({ ...dense(scale), kind })),
      ),
      kan: passes(network),
      kanFromLayers: passes((scale) => kans.kanFromLayers([kans.splineLayer(dense(scale))])),
      fixEdges: passes((scale) =>
        kans.fixEdges(network(scale), [{ layer: 0, input: 0, output: 0, function: 'sin' }]),
      ),
      multiDomainKan: passes(
        ({ dim }) =>
          kans.multiDomainKan({ key: key(0), widths: [1, dim, 1], domains: [{ range: [-5, 5], count: 4 }] }),
        (scale) => rows({ ...scale, dim: 1 }),
      ),
      graphLayer(scale) {
        const layer = kans.graphLayer(dense(scale));
        const loss = (graphs: kans.GraphBatch): tf.Tensor =>
          tf.mean(tf.square(layer.forward(graphs.features, graphs)));
        return lossStep(layer, loss, kans.batchGraphs(rings(scale)));
      },
      poolNodes: (scale) => withGradient(kans.poolNodes, rows(scale), kans.batchGraphs(rings(scale))),
      sparsityPenalty(scale) {
        const model = network(scale);
        return lossStep(model, (x) => kans.sparsityPenalty(model, x), rows(scale));
      },
      magnitudePenalty(scale) {
        const layer = kans.splineLayer(dense(scale));
        return lossStep(layer, () => kans.magnitudePenalty(layer));
      },
      symbolicFunctions: (scale) =>
        applied(
          (x) => Object.values(kans.symbolicFunctions).map(({ apply }) => apply(x)),
          tf.add(0.25, tf.mul(0.5, tf.sigmoid(rows(scale)))),
        ),
      qubit(scale) {
        const { apply, zero, h, rz, measure } = kans.qubit;
        const expectation = (angle: tf.Tensor): tf.Tensor =>
          measure(apply(zero, h, rz(angle)), { axis: 'x', measurement: 'exact' });
        return withGradient(expectation, rows(scale));
      },
    },
  ),
  ...tensorFamily(
    {
      package: 'kan',
      family: 'convolutional KANs',
      work: `a pass and its gradients for \`batch\` colour images of ${SIDE}×${SIDE}, with \`dim\`/2 channels inside`,
    },
    {
      ...variants('convKanLayer', convolution.convBasisNames, (basis) =>
        passes(
          ({ dim }) => convolution.convKanLayer({ key: key(0), inputs: 3, outputs: dim / 2, basis }),
          colour,
        ),
      ),
      ...variants('convKan', convolution.convArchitectureNames, (name) =>
        passes((scale) => classifier(scale, name), colour),
      ),
      augment: (scale) =>
        applied(convolution.augment, key(0), colour(scale), {
          flip: true,
          crop: 1,
          brightness: 0.2,
          hue: 0.1,
        }),
    },
  ),
  ...directFamily(
    { package: 'kan', family: 'KAN tools', work: 'a network [`dim`, 8, 1] and `batch` rows' },
    'eager',
    {
      attribute: (scale) => bound(kans.attribute, network(scale), rows(scale)),
      prune: (scale) => bound(kans.prune, network(scale), rows(scale), { edges: 0, nodes: 0 }),
      removeParts: (scale) => bound(kans.removeParts, network(scale), { inputs: [0] }),
      kanDiagram: (scale) => bound(kans.kanDiagram, network(scale), rows(scale)),
      toSplineKan: (scale) => bound(kans.toSplineKan, network(scale, { kind: 'quantum' }), rows(scale)),
      toSplineLayer: (scale) =>
        bound(kans.toSplineLayer, network(scale, { kind: 'quantum' }).layers[0], rows(scale)),
      exportOpenQasm: (scale) =>
        bound(kans.exportOpenQasm, kans.quantumLayer(dense(scale)), { input: 0, output: 0 }),
      batchGraphs: (scale) => bound(kans.batchGraphs, rings(scale)),
      saveKan: (scale) => bound(kans.saveKan, network(scale)),
      loadKan: (scale) => bound(kans.loadKan, kans.saveKan(network(scale))),
      restoreKan(scale) {
        const { description, parameters } = network(scale);
        return bound(kans.restoreKan, description, parameters);
      },
      restoreLayer(scale) {
        const { description, parameters } = kans.splineLayer(dense(scale));
        return bound(kans.restoreLayer, description, parameters);
      },
      saveConvKan: (scale) => bound(convolution.saveConvKan, classifier(scale)),
      loadConvKan: (scale) => bound(convolution.loadConvKan, convolution.saveConvKan(classifier(scale))),
      loadEfficientKan: (scale) => bound(kans.loadEfficientKan, efficientKanFile(scale)),
      loadPykan: (scale) => bound(kans.loadPykan, pykanFile(scale)),
    },
  ),
  ...directFamily({ package: 'kan', family: 'formulas', work: '`batch` rows of `dim`/4 inputs' }, 'eager', {
    suggestFunctions: (scale) => bound(kans.suggestFunctions, shallow(scale), tf.tensor(few(scale))),
    kanFormula: (scale) => bound(kans.kanFormula, shallow(scale), few(scale)),
    searchFormula: (scale) =>
      bound(
        kans.searchFormula,
        few(scale),
        few(scale).map(([a, b]) => a * Math.sin(b)),
      ),
  }),
];
