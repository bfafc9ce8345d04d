// Prints the tables of sizes in docs/browser.md.
import { browserEntryPoints } from './entry-points.js';
import { weigh } from './weigh.js';

const take = (names: string, from: string): string => `export { ${names} } from '@thalweg/${from}';`;

const PROGRAMS: Readonly<Record<string, string>> = {
  'One scheduler': take('cosineRamp', 'schedulers'),
  '`parseTable`': take('parseTable', 'data'),
  '`init` and `compile`': take('init, compile', 'tensor'),
  'Sampling with `hmc`': take('init, key', 'tensor') + take('hmc, sample', 'samplers'),
  'Training a `kan`': take('init, key', 'tensor') + take('kan', 'kan') + take('adam, createTrainer', 'train'),
  '`load`, for any kind of model': take('load', 'estimators'),
};

const kilobytes = (bytes: number): string => (bytes / 1000).toFixed(bytes < 10_000 ? 1 : 0);

async function printTable(heading: string, sources: Readonly<Record<string, string>>): Promise<void> {
  console.log(
    `| ${heading} | Without tfjs | gzipped | With tfjs | gzipped |\n| --- | --: | --: | --: | --: |`,
  );
  for (const [name, source] of Object.entries(sources)) {
    const weights = [await weigh(source, { withTfjs: false }), await weigh(source, { withTfjs: true })];
    const cells = weights.flatMap(({ minified, gzipped }) => [minified, gzipped].map(kilobytes));
    console.log(`| ${[name, ...cells].join(' | ')} |`);
  }
  console.log();
}

await printTable('Program, kB', PROGRAMS);
await printTable(
  'Every export of, kB',
  Object.fromEntries(browserEntryPoints().map((name) => [`\`${name}\``, `export * from '${name}';`])),
);
