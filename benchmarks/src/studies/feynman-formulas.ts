// How many Feynman equations of up to three variables a default fit and its formula recover, beside pykan.
//
//   node dist/studies/feynman-formulas.js FOLDER [--write] [--quick] [NAME ...]
//
// It writes each equation's rows into FOLDER, for peers/pykan_feynman.py, and with --write does no more. A result is
// kept there as soon as it is known, and a later run passes over that equation. --quick trains the network for
// one step. With up to 12 inputs the search reads only the rows that the model keeps, so the formulas are the same.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { type FunctionData, feynmanData, feynmanEquation, feynmanNames, formatCsv } from '@thalweg/data';
import { fit } from '@thalweg/estimators';
import { init } from '@thalweg/tensor';

interface Result {
  /** The test RMSE over the target's deviation, or null if it is not finite. */
  readonly error: number | null;
  readonly formula?: string;
  readonly seconds: number;
}

const LIMITS = [1e-12, 1e-6, 1e-2];

async function recover({ train, test }: FunctionData, isQuick: boolean): Promise<Result> {
  const names = train.table.columns.map(({ name }) => name);
  const target = names.pop();
  using model = (await fit(train.table, { target, settings: isQuick ? { training: { steps: 1 } } : {} }))
    .model;
  const start = process.cpuUsage();
  const { javascript } = await model.formula();
  const seconds = process.cpuUsage(start).user / 1e6;
  const formula = new Function(...names, `return ${javascript};`);
  const truths = test.targets.flat();
  const centre = truths.reduce((sum, y) => sum + y) / truths.length;
  const missed = Math.hypot(...test.inputs.map((row, i) => formula(...row) - truths[i]));
  return { error: missed / Math.hypot(...truths.map((y) => y - centre)), formula: javascript, seconds };
}

const { values, positionals } = parseArgs({
  options: { write: { type: 'boolean' }, quick: { type: 'boolean' } },
  allowPositionals: true,
});
const [folder, ...chosen] = positionals;
if (!folder) throw new Error('Name a folder for the rows and the results.');
const small = feynmanNames.filter((name) => Object.keys(feynmanEquation(name).ranges).length <= 3);
const names = chosen.length > 0 ? chosen : small;
mkdirSync(folder, { recursive: true });
await init({ threads: 1 });
for (const name of names) {
  const data = feynmanData(name);
  for (const part of ['train', 'test'] as const) {
    const file = join(folder, `${name}.${part}.csv`);
    if (!existsSync(file)) writeFileSync(file, formatCsv(data[part].table));
  }
  const file = join(folder, `${name}.thalweg.json`);
  if (values.write || existsSync(file)) continue;
  const result = await recover(data, Boolean(values.quick));
  writeFileSync(file, JSON.stringify(result));
  console.log(
    `${name}: ${result.error?.toExponential(0)}, ${result.seconds.toFixed(1)} s, ${result.formula}`,
  );
}

for (const contender of ['thalweg', 'pykan']) {
  const files = names
    .map((name) => join(folder, `${name}.${contender}.json`))
    .filter((file) => existsSync(file));
  const results = files.map((file): Result => JSON.parse(readFileSync(file, 'utf8')));
  const within = (limit: number): number =>
    results.filter(({ error }) => error !== null && error <= limit).length;
  const counts = LIMITS.map((limit) => `${within(limit)} within ${limit}`).join(', ');
  console.log(`${contender}, of ${results.length}: ${counts}`);
}
