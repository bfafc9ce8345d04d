import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { init } from '@thalweg/tensor';
import { SCALES, type ScaleName } from '../components/component.js';
import { loadRegistry } from '../components/registry.js';
import { dashboard } from '../dashboard/page.js';
import { measureMemory } from '../memory.js';
import { formatMemory } from '../report.js';
import { confirmed } from './compare.js';
import { BACKENDS, type Backend, command } from './flags.js';
import { resultPath, writeJson, writeWhole } from './json-file.js';
import { CONTENDER_OF, type Options, parseOptions, USAGE } from './options.js';
import { addToHistory, baselinePath, conditionsOf, header, type Results, readBaseline } from './results.js';
import { MOST_COST, measureGrowth } from './scaling.js';
import { measureStartup } from './startup.js';
import * as text from './text.js';
import { timeJob } from './time.js';

/** A backend that was named must be there. */
async function backendsOf({ backends }: Options): Promise<readonly Backend[]> {
  for (const backend of backends ?? []) await init({ backend, threads: 1 });
  if (backends) return backends;
  const { backend, fallbackReason } = await init({ threads: 1 });
  if (backend === 'native') return BACKENDS;
  console.log(`There is no native addon, so Thalweg runs on wasm only. ${fallbackReason}`);
  return ['wasm'];
}

async function time(options: Options): Promise<boolean> {
  const { jobs, checks, threads, rounds, tolerance, baseline: name } = options;
  const [old, about] = [name === undefined ? undefined : readBaseline(name), header(threads)];
  const differs = old && conditionsOf(old) !== conditionsOf(about);
  const warning = differs ? `It ran on ${conditionsOf(old)}, so changes may not be the code's.` : undefined;
  const baseline = name === undefined ? undefined : { name, tolerance, warning };
  const results: Results = { ...about, baseline, rows: [], memory: [], failures: [] };
  const backends = await backendsOf(options);
  const latest = resultPath('latest.json');

  console.log(`${text.formatHeader(about)}\n${jobs.length > 0 ? `\n${text.ROW_HEADING}` : ''}`);
  for (const job of jobs) {
    try {
      const rows = await confirmed(
        () => timeJob(job, { backends, threads, rounds }),
        old?.rows ?? [],
        tolerance,
      );
      results.rows.push(...rows);
      for (const row of rows) console.log(text.formatRow(row));
    } catch (error) {
      if (!(error instanceof ThalwegError)) throw error;
      results.failures.push({ workload: job.component.name, message: error.message });
      console.error(`${job.component.name} FAILED: ${error.message}`);
    }
    // After each, so that a run which is stopped loses nothing.
    writeJson(latest, results);
  }
  for (const backend of checks.includes('memory') ? backends : []) {
    results.memory.push(measureMemory(CONTENDER_OF[backend], threads));
    console.log(`\n${formatMemory(results.memory[results.memory.length - 1])}`);
  }
  if (checks.includes('startup')) {
    results.startup = measureStartup();
    console.log(`\n${text.formatStartup(results.startup)}`);
  }

  const page = resultPath('dashboard.html');
  const saved = options.save === undefined ? [] : [baselinePath(options.save)];
  for (const path of [latest, ...saved]) writeJson(path, results);
  writeWhole(page, dashboard(results, addToHistory(results)));
  if (baseline) console.log(`\n${text.formatComparison(results)}`);
  console.log(`\nWrote ${[latest, page, ...saved].join('\n      ')}`);

  const { rows, memory, startup, failures } = results;
  const isMissed =
    rows.some(({ change }) => change?.verdict === 'slower') ||
    memory.some(({ flat }) => !flat) ||
    (startup !== undefined && startup.medianMs >= startup.mostMs);
  return failures.length === 0 && !(options.strict && isMissed);
}

async function checkScaling(options: Options): Promise<boolean> {
  const { threads } = options;
  const about = header(threads);
  const rows = [];
  console.log(`${text.formatHeader(about)}\n\n${text.GROWTH_HEADING}`);
  for (const [turn, backend] of (await backendsOf(options)).entries()) {
    await init({ backend, threads });
    const contender = CONTENDER_OF[backend];
    for (const { component, scale, mode } of options.jobs.filter(
      (job) => turn === 0 || job.mode !== 'plain',
    )) {
      for (const part of component.linearIn) {
        tf.engine().startScope();
        const growth = await measureGrowth(component, {
          scale: SCALES[scale as ScaleName],
          mode,
          part,
          threads,
        });
        tf.engine().endScope();
        tf.disposeVariables();
        rows.push({ workload: component.name, contender, scale, mode, part, ...growth });
        console.log(text.formatGrowth([component.name, scale, mode, contender], part, growth));
      }
    }
  }
  const path = resultPath('scaling.json');
  writeJson(path, { ...about, rows });
  const misses = rows.filter(({ isMet }) => !isMet).length;
  console.log(`\n${misses} of ${rows.length} cost over ${MOST_COST} times as much. Wrote ${path}`);
  return misses === 0;
}

await command(async (args) => {
  if (args.includes('--help')) {
    console.log(USAGE);
    return true;
  }
  const options = parseOptions(args, await loadRegistry());
  if (options.action !== 'list') return (options.action === 'time' ? time : checkScaling)(options);
  console.log(
    [text.formatList([...new Set(options.jobs.map((job) => job.component))]), ...options.checks].join('\n'),
  );
  return true;
});
