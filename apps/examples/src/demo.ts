// Fits the Palmer penguins with the command line's own code, and writes runs/penguins in the current folder.
import { join } from 'node:path';
import { main } from 'thalweg';
import { penguinsCredit, penguinsPath } from './penguins.js';

const run = join('runs', 'penguins');
const samples = join(run, 'samples.csv');

async function thalweg(...args: string[]): Promise<void> {
  const code = await main(args);
  if (code !== 0) process.exit(code);
}

console.log(penguinsCredit);
const start = performance.now();
await thalweg('fit', penguinsPath, '--out', run, '--force');
const seconds = (performance.now() - start) / 1000;
const megabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
await thalweg('sample', run, '-n', '500', '--out', samples);

console.log(`
The fit took ${seconds.toFixed(1)} s with loading and the report, and ${megabytes.toFixed(0)} MB of memory at its peak.
Open ${join(run, 'report.html')}. There are 500 generated penguins in ${samples}.

Next, try:
  npx -y pnpm@10 thalweg sample ${run} -n 5 --seed 1
  npx -y pnpm@10 thalweg score ${run} ${samples}
  npx -y pnpm@10 thalweg fit YOUR.csv --out runs/yours
  npx -y pnpm@10 thalweg doctor`);
