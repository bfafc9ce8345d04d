import { loadRegistry } from '../components/registry.js';
import { command } from './flags.js';
import { parseOptions, USAGE } from './options.js';
import { runScaling } from './run-scaling.js';
import { runTimings } from './run-timings.js';
import * as text from './text.js';

await command(async (args) => {
  if (args.includes('--help')) {
    console.log(USAGE);
    return true;
  }
  const options = parseOptions(args, await loadRegistry());
  if (options.action !== 'list') return (options.action === 'time' ? runTimings : runScaling)(options);
  console.log(
    [text.formatList([...new Set(options.jobs.map((job) => job.component))]), ...options.checks].join('\n'),
  );
  return true;
});
