// exercise-addon ADDON RUNS: gives an addon recorded runs, on each variant and 1 and 2 threads, then misuses it.
// It prints how many calls ran to their end.
import { createRequire } from 'node:module';
import { type Addon, instructionSetsOf } from '../../src/machine/native.js';
import { MISUSES, withSlack } from '../addon/misuse.js';
import { readRuns } from './recording.js';

const [addonPath, runsPath] = process.argv.slice(2);
const addon: Addon = createRequire(import.meta.url)(addonPath);

let finished = 0;
for (const run of readRuns(runsPath)) {
  for (const variant of instructionSetsOf(addon).keys()) {
    for (const threads of [1, 2]) {
      if (addon.run(variant, threads, run.code, withSlack(run), () => {}) === undefined) finished++;
    }
  }
}
for (const misuse of Object.values(MISUSES)) misuse(addon);
console.log(finished);
