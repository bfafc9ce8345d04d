// The mean log density of new rows under each objective of an `ebm`, beside that of its mixture alone.
import { type ToyDataName, toyData } from '@thalweg/data';
import { fit } from '@thalweg/estimators';
import { init } from '@thalweg/tensor';

const CASES: [name: ToyDataName, components: number | 'auto'][] = [
  ['twoMoons', 2],
  ['checkerboard', 8],
  ['checkerboard', 'auto'],
];

const OBJECTIVES = [
  'contrastiveDivergence',
  'exactScoreMatching',
  'slicedScoreMatching',
  'denoisingScoreMatching',
  'noiseContrastiveEstimation',
];

const TRAININGS = {
  'the mixture alone': { steps: 1, optimizer: { learningRate: 1e-9 } },
  ...Object.fromEntries(OBJECTIVES.map((objective) => [objective, { objective }])),
};

await init({ threads: 1 });
for (const [name, components] of CASES) {
  const [train, test] = [toyData(name, { rows: 4000, seed: 10 }), toyData(name, { rows: 10_000, seed: 11 })];
  for (const [label, training] of Object.entries(TRAININGS)) {
    using model = (await fit(train, { settings: { model: { components }, training } })).model;
    const total = (await model.score(test)).reduce((sum, log) => sum + log);
    console.log(`${name}, ${components} components, ${label}: ${(total / test.rowCount).toFixed(3)}`);
  }
}
