import * as estimators from '@thalweg/estimators';
import * as rivers from '@thalweg/estimators/rivers';
import { memoryStore } from '@thalweg/train';
import { BASIN, dt, flows, flowTable, gauges, inflow, river } from '../basins.js';
import { type Call, type Scale, variants } from '../component.js';
import { columnNames } from '../inputs.js';
import { LESSONS, pictures } from '../kinds.js';
import { bound, type Direct, directFamily } from '../mechanisms.js';

/** All else is as the kind has it by default. */
function fitting(
  kind: estimators.ModelKind,
  scale: Scale,
  more?: estimators.FitOptions,
): () => ReturnType<typeof estimators.fit> {
  const { table, target } = LESSONS[kind](scale);
  return () =>
    estimators.fit(table, { kind, target, ...more, settings: { training: { steps: scale.steps / 5 } } });
}

const using =
  (kind: estimators.ModelKind, use: (model: estimators.Model, scale: Scale) => Call): Direct =>
  async (scale) =>
    use((await fitting(kind, scale)()).model, scale);

const calibration = (scale: Scale): (() => Promise<rivers.Calibration>) =>
  bound(rivers.calibrate, river(scale), inflow(scale), {
    dt,
    gauges: gauges(scale),
    attributes: flowTable({ ...scale, steps: 2 }),
    steps: 10,
  });

const simulations = (scale: Scale) => ({ routed: Float32Array.from(flows(scale).flat()) });

export default [
  ...directFamily(
    {
      package: 'estimators',
      family: 'model kinds',
      work: 'a whole fit of `steps`/5 steps with default settings: 4 × `batch` rows of `dim`/2 numbers or `dim` bits, `batch` images, or `batch`/4 shapes',
      main: ['fit.mlp'],
    },
    'compiled',
    variants('fit', estimators.modelKinds, (kind) => (scale: Scale) => fitting(kind, scale)),
  ),
  ...directFamily(
    { package: 'estimators', family: 'trained models', work: 'a model from such a fit, on as many rows' },
    'compiled',
    {
      load: using('kan', (model) => bound(estimators.load, model.save())),
      'load.predict': using('kan', (model, scale) => bound(model.predict, LESSONS.kan(scale).table)),
      'load.score': using('ebm', (model, scale) => bound(model.score, LESSONS.ebm(scale).table)),
      'load.sample': using('ebm', (model, { batch }) => bound(model.sample, 4 * batch)),
      pruneModel: using('kan', (model) => bound(estimators.pruneModel, model, { edges: 0, nodes: 0 })),
      imagesFromTable: using('text-to-image', (model, scale) =>
        bound(estimators.imagesFromTable, model, pictures(scale).table),
      ),
      async inspectCheckpoints(scale) {
        const checkpoints = memoryStore();
        await fitting('mlp', scale, { checkpoints })();
        return bound(estimators.inspectCheckpoints, checkpoints);
      },
      loadPipeline: using('text-to-image', (model) => bound(estimators.loadPipeline, model.save())),
      report: async (scale) =>
        bound(estimators.report, await fitting('mlp', scale)(), LESSONS.mlp(scale).table),
    },
  ),
  ...directFamily({ package: 'estimators', family: 'calibration of rivers', work: BASIN }, 'compiled', {
    calibrate: calibration,
    loadCalibration: async (scale) => bound(rivers.loadCalibration, (await calibration(scale)()).save()),
  }),
  ...directFamily(
    { package: 'estimators', family: 'settings of runs', work: 'of one size', linearIn: [] },
    'plain',
    {
      resolveRunConfig: () => () => estimators.resolveRunConfig({}),
      runConfigJsonSchema: () => bound(estimators.runConfigJsonSchema),
    },
  ),
  ...directFamily({ package: 'estimators', family: 'gauges', work: BASIN }, 'plain', {
    gaugesFromTable: (scale) =>
      bound(
        rivers.gaugesFromTable,
        river(scale).network,
        { columns: columnNames(scale.steps) },
        flowTable(scale),
      ),
    compareAtGauges: (scale) =>
      bound(rivers.compareAtGauges, river(scale).network, simulations(scale), gauges(scale)),
    riverReport: (scale) =>
      bound(rivers.riverReport, river(scale).network, simulations(scale), {
        interval: dt,
        gauges: { gauges: gauges(scale) },
      }),
  }),
];
