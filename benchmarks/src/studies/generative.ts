// The generative kinds with their defaults, on one thread.
// node benchmarks/dist/studies/generative.js ring|PENGUINS.csv [KIND...]
import { type Column, type Table, toyData } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { fit, type Model, type ModelKind } from '@thalweg/estimators';
import { init } from '@thalweg/tensor';

const KINDS = ['flow', 'diffusion', 'vae', 'gan', 'coupling-flow'];
const [SEEDS, FOLDS, MODES, DRAWS] = [3, 5, 8, 8000];
/** Three deviations of a mode, which hold 98.9% of it. */
const NEAR = 0.15;

/** The share of the model's rows that is near each mode of the ring. */
async function modeShares(model: Model): Promise<number[]> {
  const [xs, ys] = (await model.sample(DRAWS)).columns.map(({ values }) => values as Float64Array);
  return Array.from({ length: MODES }, (_, mode) => {
    const angle = (2 * Math.PI * mode) / MODES;
    return (
      xs.filter((x, i) => Math.hypot(x - Math.cos(angle), ys[i] - Math.sin(angle)) < NEAR).length / DRAWS
    );
  });
}

async function onRing(kind: ModelKind, seed: number): Promise<Record<string, number>> {
  const start = process.cpuUsage();
  using model = (await fit(toyData('ringMixture', { rows: 2000, seed }), { kind, seed })).model;
  const { user, system } = process.cpuUsage(start);
  const shares = await modeShares(model);
  const { gain } = await model.evaluate(toyData('ringMixture', { rows: 2000, seed: SEEDS + seed }));
  const near = shares.reduce((a, b) => a + b);
  return {
    leastShare: Math.min(...shares),
    mostShare: Math.max(...shares),
    near,
    gain,
    seconds: (user + system) / 1e6,
  };
}

/** Every fifth row is held out, from row `fold` on. */
async function onFold(table: Table, kind: ModelKind, fold: number): Promise<Record<string, number>> {
  const [seen, unseen] = [false, true].map((isHeld) => {
    const columns = table.columns.map(
      (column) =>
        ({
          ...column,
          values: column.values.filter((_, row) => (row % FOLDS === fold) === isHeld),
        }) as Column,
    );
    return { rowCount: columns[0].values.length, columns };
  });
  using model = (await fit(seen, { kind })).model;
  const { gain, slicedWasserstein, mixtureSlicedWasserstein } = await model.evaluate(unseen);
  return { gain, slicedWasserstein, mixtureSlicedWasserstein };
}

await init({ threads: 1 });
const [subject, ...chosen] = process.argv.slice(2);
const table = subject === 'ring' ? undefined : await readTable(subject);
for (const kind of (chosen.length > 0 ? chosen : KINDS) as ModelKind[]) {
  const runs: Record<string, number>[] = [];
  for (let run = 0; run < (table ? FOLDS : SEEDS); run++)
    runs.push(await (table ? onFold(table, kind, run) : onRing(kind, run)));
  for (const name of Object.keys(runs[0]).filter((measure) => runs[0][measure] !== undefined)) {
    const values = runs.map((run) => run[name]);
    const mean = values.reduce((a, b) => a + b) / values.length;
    console.log(`${kind} ${name}: mean ${mean.toFixed(3)} of ${values.map((x) => x.toFixed(3)).join(', ')}`);
  }
}
